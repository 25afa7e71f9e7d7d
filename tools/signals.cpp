#include "tools/signals.hpp"

#include <atomic>

#include "base/assert.hpp"
#include "base/os/signal_handlers.hpp"

namespace hectare::tools {
namespace {

std::atomic<bool> signalled = false;
std::atomic<const Database*> database_to_interrupt = nullptr;

void on_signal() {
  signalled = true;
  if (const Database* const database = database_to_interrupt.load()) database->interrupt();
}

}  // namespace

void catch_signals() { base::on_termination_signals(on_signal); }

bool has_been_signalled() { return signalled.load(std::memory_order_relaxed); }

void check_signals() {
  if (has_been_signalled()) throw Error(ErrorCode::interrupted, "interrupted");
}

InterruptOnSignal::InterruptOnSignal(const Database& database) {
  HECTARE_ASSERT(database_to_interrupt.load() == nullptr);
  check_signals();
  database_to_interrupt = &database;
}

InterruptOnSignal::~InterruptOnSignal() { database_to_interrupt = nullptr; }

}  // namespace hectare::tools
