// Stands in for the whole SQL layer in the store alone. No statement can be parsed, so a session is only what
// the rest of the API asks of it: it passes on interruptions, and vacuums.
#include <atomic>
#include <utility>

#include "base/left_out.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "sql/session.hpp"

namespace hectare::sql {

std::shared_ptr<const Prepared> prepare(std::string_view /*text*/) { throw base::left_out_of_store("SQL"); }

std::size_t parameter_count(const Prepared& /*statement*/) { throw base::left_out_of_store("SQL"); }

struct Session::State {
  explicit State(engine::Engine opened) : engine(std::move(opened)) {}

  engine::Engine engine;
  std::atomic<std::uint32_t> interruptions = 0;
};

Session::Session(engine::Engine engine) : state_(std::make_shared<State>(std::move(engine))) {}

Session::~Session() = default;

std::unique_ptr<Result> Session::run(const std::shared_ptr<const Prepared>& /*statement*/,
                                     std::span<const ValueView> /*parameters*/,
                                     const std::shared_ptr<engine::Transaction>& /*within*/) {
  throw base::left_out_of_store("SQL");
}

void Session::vacuum() {
  const base::Interruption interruption = watch_interrupts();
  const base::InterruptionScope scope(&interruption);
  engine::vacuum(state_->engine, base::check_interruption);
}

void Session::interrupt() noexcept { ++state_->interruptions; }

base::Interruption Session::watch_interrupts() const { return base::Interruption(state_->interruptions); }

AxisOrder Session::axis_order() const { return state_->engine.options().axis_order; }

bool Session::in_transaction() const { return false; }

std::shared_ptr<engine::Transaction> Session::transaction() const { return nullptr; }

}  // namespace hectare::sql
