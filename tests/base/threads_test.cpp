// The library's threads, and the interruption of work on them.
#include "base/os/threads.hpp"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <csignal>
#include <future>
#include <memory>
#include <vector>

#include "base/interruptible_loops.hpp"
#include "base/threads/abandonable_call.hpp"
#include "base/threads/background_task.hpp"
#include "base/threads/thread_pool.hpp"
#include "tests/base/in_child.hpp"
#include "tests/support/support.hpp"

namespace hectare::test {
namespace {

bool is_blocked_here(int signal) {
  sigset_t blocked;
  ::pthread_sigmask(SIG_BLOCK, nullptr, &blocked);
  return sigismember(&blocked, signal) == 1;
}

void fail_to_write() { throw Error(ErrorCode::disk_full, "full"); }

TEST(Threads, LeaveTheHostsSignalsToTheHost) {
  ASSERT_FALSE(is_blocked_here(SIGUSR1));
  base::start_thread([] {
    EXPECT_TRUE(is_blocked_here(SIGUSR1) && is_blocked_here(SIGINT) && is_blocked_here(SIGTERM));
    EXPECT_FALSE(is_blocked_here(SIGSEGV) || is_blocked_here(SIGBUS));
  }).join();
  EXPECT_FALSE(is_blocked_here(SIGUSR1));
}

TEST(BackgroundTask, RunsBesideItsCaller) {
  std::promise<void> may_end;
  const std::future<void> told_to_end = may_end.get_future();
  int result = 0;
  base::BackgroundTask task;
  task.start([&] {
    told_to_end.wait();
    result = 7;
  });
  EXPECT_TRUE(task.is_running_after(std::chrono::milliseconds(1)));
  may_end.set_value();
  task.wait();
  EXPECT_EQ(result, 7);
  EXPECT_FALSE(task.is_running_after(std::chrono::milliseconds(0)));
}

TEST(BackgroundTask, RepeatsAFailureUntilItIsDiscarded) {
  base::BackgroundTask task;
  task.start(fail_to_write);
  EXPECT_TRUE(throws(ErrorCode::disk_full, [&] { task.wait(); }));
  EXPECT_TRUE(throws(ErrorCode::disk_full, [&] { task.wait(); }));
  task.discard();
  EXPECT_NO_THROW(task.wait());
}

TEST(ThreadPool, CallsEachWorkerOnceEvenAfterOneHasThrown) {
  base::ThreadPool pool(4);
  std::vector<int> calls(4);
  const auto count_and_fail = [&](std::size_t worker) {
    ++calls[worker];
    if (worker == 1) fail_to_write();
  };
  for (int round = 0; round < 100; ++round) {
    ASSERT_TRUE(throws(ErrorCode::disk_full, [&] { pool.run(count_and_fail); }));
    pool.run([&](std::size_t worker) { ++calls[worker]; });
  }
  EXPECT_EQ(calls, std::vector<int>(4, 200));
}

TEST(ThreadPool, RunsANestedPoolsTasksOnTheCallingThread) {
  std::atomic<int> on_same_thread = 0;
  base::ThreadPool(2).run([&](std::size_t /*worker*/) {
    EXPECT_TRUE(base::ThreadPool::inside_task());
    base::ThreadPool(3).run([&, outer = std::this_thread::get_id()](std::size_t /*worker*/) {
      if (std::this_thread::get_id() == outer) ++on_same_thread;
    });
  });
  EXPECT_EQ(on_same_thread, 6);
  EXPECT_FALSE(base::ThreadPool::inside_task());
}

TEST(ThreadPool, CanBeDestroyedInAForkedChild) {
  auto pool = std::make_unique<base::ThreadPool>(3);
  EXPECT_TRUE(holds_in_child([&] {
    pool.reset();
    return true;
  }));
}

class Interruptions : public testing::Test {
 protected:
  std::atomic<std::uint32_t> interrupts = 0;
  base::Interruption interruption{interrupts};
  base::InterruptionScope scope{&interruption};
};

TEST_F(Interruptions, EndWhatIsRunningAndNothingLater) {
  EXPECT_NO_THROW(base::check_interruption());
  ++interrupts;
  {
    const base::InterruptionScope uninterruptible(nullptr);
    EXPECT_NO_THROW(base::check_interruption());
  }
  EXPECT_TRUE(throws(ErrorCode::interrupted, base::check_interruption));
  EXPECT_NO_THROW(base::Interruption(interrupts).check());
}

TEST_F(Interruptions, ReachTightLoopsAndSorts) {
  ++interrupts;
  base::InterruptionTicker ticker;
  EXPECT_NO_THROW(ticker.tick());
  EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { ticker.tick(1'000'000); }));
  std::vector<int> numbers = {3, 1, 2};
  EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { std::ranges::sort(numbers, base::interruptible()); }));
}

TEST_F(Interruptions, ReachEveryWorkerOfAPool) {
  ++interrupts;
  std::atomic<int> stopped = 0;
  base::ThreadPool(4).run([&](std::size_t /*worker*/) {
    if (throws(ErrorCode::interrupted, base::check_interruption)) ++stopped;
  });
  EXPECT_EQ(stopped, 4);
}

TEST_F(Interruptions, AWaitCallsTheInnermostPollButNeverFromWithinIt) {
  int polls = 0;
  const base::WaitPollScope polled([&] {
    ++polls;
    base::check_while_waiting();
  });
  {
    const base::WaitPollScope hidden(nullptr);
    base::check_while_waiting();
  }
  base::check_while_waiting();
  EXPECT_EQ(polls, 1);
}

TEST_F(Interruptions, AnAbandonedCallRunsOnUntilItsNextCheck) {
  EXPECT_TRUE(throws(ErrorCode::disk_full, [] { base::run_abandonable(fail_to_write); }));

  std::promise<void> caller_has_left;
  const auto was_stopped = std::make_shared<std::promise<bool>>();
  std::future<bool> outcome = was_stopped->get_future();
  const auto work = [was_stopped, left = caller_has_left.get_future().share()] {
    left.wait();
    was_stopped->set_value(throws(ErrorCode::interrupted, base::check_interruption));
  };
  ++interrupts;
  EXPECT_TRUE(throws(ErrorCode::interrupted, [&] { base::run_abandonable(work); }));
  caller_has_left.set_value();
  EXPECT_TRUE(outcome.get());
}

}  // namespace
}  // namespace hectare::test
