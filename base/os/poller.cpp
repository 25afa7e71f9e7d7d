#include "base/os/poller.hpp"

#include <sys/epoll.h>
#include <sys/eventfd.h>

#include <cerrno>
#include <system_error>

#include "base/os/system_call.hpp"

namespace hectare::base {
namespace {

/// Passes on what a system call has just returned, unless that means failure.
int checked_poller_call(int result) {
  if (result < 0) throw std::system_error(errno, std::generic_category(), "cannot wait for clients");
  return result;
}

void control_epoll(const Descriptor& queue, int operation, const Descriptor& watched, std::uint32_t flags,
                   void* owner) {
  epoll_event event{flags, {owner}};
  checked_poller_call(::epoll_ctl(queue.get(), operation, watched.get(), &event));
}

std::uint32_t one_shot_flags(Poller::Event event) {
  return (event == Poller::Event::readable ? EPOLLIN : EPOLLOUT) | EPOLLONESHOT;
}

}  // namespace

Poller::Poller()
    : queue_(checked_poller_call(::epoll_create1(EPOLL_CLOEXEC))),
      stop_event_(checked_poller_call(::eventfd(0, EFD_CLOEXEC))) {
  // It is not one-shot and is never read, so once it is written it wakes every thread.
  control_epoll(queue_, EPOLL_CTL_ADD, stop_event_, EPOLLIN, nullptr);
}

void Poller::add(const Descriptor& socket, Event event, void* owner) const {
  control_epoll(queue_, EPOLL_CTL_ADD, socket, one_shot_flags(event), owner);
}

void Poller::rearm(const Descriptor& socket, Event event, void* owner) const {
  control_epoll(queue_, EPOLL_CTL_MOD, socket, one_shot_flags(event), owner);
}

void* Poller::wait() const noexcept {
  epoll_event event{};
  retry_after_signals([&] { return ::epoll_wait(queue_.get(), &event, 1, -1); });
  return event.data.ptr;
}

void Poller::stop() const noexcept { ::eventfd_write(stop_event_.get(), 1); }

}  // namespace hectare::base
