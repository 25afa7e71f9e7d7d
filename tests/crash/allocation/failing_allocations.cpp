#include "tests/crash/allocation/failing_allocations.hpp"

#include <atomic>
#include <cstdlib>
#include <new>

namespace hectare::test {
namespace {

std::atomic<bool> is_armed = false;
std::atomic<bool> keeps_failing = false;
std::atomic<std::int64_t> successes_left = 0;

void* allocate(std::size_t size) noexcept {
  if (is_armed) {
    const std::int64_t left = successes_left--;
    if (left == 0 || (left < 0 && keeps_failing)) return nullptr;
  }
  return std::malloc(size == 0 ? 1 : size);
}

void* allocate_or_throw(std::size_t size) {
  void* const memory = allocate(size);
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

FailingAllocations::FailingAllocations(std::int64_t successes, Then then) {
  successes_left = successes;
  keeps_failing = then == Then::keep_failing;
  is_armed = true;
}

FailingAllocations::~FailingAllocations() { is_armed = false; }

bool FailingAllocations::has_failed() { return successes_left < 0; }

}  // namespace hectare::test

// All the forms are replaced, since AddressSanitizer would otherwise pair some of its own with these.
void* operator new(std::size_t size) { return hectare::test::allocate_or_throw(size); }
void* operator new[](std::size_t size) { return hectare::test::allocate_or_throw(size); }
void* operator new(std::size_t size, const std::nothrow_t&) noexcept { return hectare::test::allocate(size); }
void* operator new[](std::size_t size, const std::nothrow_t&) noexcept {
  return hectare::test::allocate(size);
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete[](void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
void operator delete[](void* memory, std::size_t) noexcept { std::free(memory); }
void operator delete(void* memory, const std::nothrow_t&) noexcept { std::free(memory); }
void operator delete[](void* memory, const std::nothrow_t&) noexcept { std::free(memory); }
