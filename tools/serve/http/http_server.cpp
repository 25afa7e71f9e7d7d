#include "tools/serve/http/http_server.hpp"

#include <poll.h>
#include <sys/epoll.h>
#include <sys/eventfd.h>
#include <sys/socket.h>

#include <cerrno>
#include <system_error>

#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {
namespace {

constexpr std::chrono::milliseconds supervision_period{50};

bool client_has_left(int socket) {
  pollfd state{socket, POLLRDHUP, 0};
  return poll(&state, 1, 0) > 0;
}

}  // namespace

HttpServer::HttpServer(const Listener& listener, unsigned workers, Clock::duration timeout,
                       const std::function<Handler()>& make_handler)
    : listener_(listener),
      timeout_(timeout),
      epoll_(epoll_create1(EPOLL_CLOEXEC)),
      stop_event_(eventfd(0, EFD_CLOEXEC)) {
  // The owner of an event is its Connection, this server for the listener, and null for the signal to stop.
  arm(EPOLL_CTL_ADD, stop_event_.get(), EPOLLIN, nullptr);
  arm(EPOLL_CTL_ADD, listener_.socket(), EPOLLIN | EPOLLONESHOT, this);
  try {
    while (workers_.size() < workers) {
      Worker& worker = workers_.emplace_back();
      worker.handler = make_handler();
      worker.thread = std::thread([this, &worker] { work(worker); });
    }
  } catch (...) {
    stop_workers();
    throw;
  }
}

void HttpServer::stop_workers() {
  eventfd_write(stop_event_.get(), 1);
  for (Worker& worker : workers_) {
    if (!worker.thread.joinable()) continue;
    while (!worker.stopped) {
      worker.cancellation.cancel();
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    worker.thread.join();
  }
}

void HttpServer::supervise_until(const std::function<bool()>& should_stop) {
  while (!should_stop()) {
    std::this_thread::sleep_for(supervision_period);
    const Clock::time_point now = Clock::now();
    for (Worker& worker : workers_) {
      const std::scoped_lock lock(worker.mutex);
      if (worker.client >= 0 && (now > worker.deadline || client_has_left(worker.client)))
        worker.cancellation.cancel();
    }
    if (accepting_paused_.exchange(false))
      arm(EPOLL_CTL_MOD, listener_.socket(), EPOLLIN | EPOLLONESHOT, this);
    const std::scoped_lock lock(connections_mutex_);
    for (const auto& [key, connection] : connections_) connection->expire(now);
  }
}

void HttpServer::work(Worker& worker) {
  for (;;) {
    epoll_event event{};
    if (epoll_wait(epoll_.get(), &event, 1, -1) != 1) continue;
    if (event.data.ptr == nullptr) break;
    if (event.data.ptr == this) {
      accept_clients();
    } else {
      serve(worker, *static_cast<Connection*>(event.data.ptr));
    }
  }
  worker.stopped = true;
}

void HttpServer::accept_clients() {
  try {
    for (;;) {
      Descriptor socket(accept4(listener_.socket(), nullptr, nullptr, SOCK_NONBLOCK | SOCK_CLOEXEC));
      if (socket.get() < 0 && errno == EAGAIN) break;
      if (socket.get() < 0) throw std::system_error(errno, std::system_category());
      auto made = std::make_unique<Connection>(std::move(socket), timeout_);
      Connection& connection = *made;
      const std::scoped_lock lock(connections_mutex_);
      const bool full = connections_.size() >= max_connections;
      if (full) {
        connection.refuse(
            {Status::unavailable,
             "The server already has its " + std::to_string(max_connections) + " connections; try again"});
      }
      connections_.emplace(&connection, std::move(made));
      arm(EPOLL_CTL_ADD, connection.socket(), (full ? EPOLLOUT : EPOLLIN) | EPOLLONESHOT, &connection);
    }
    arm(EPOLL_CTL_MOD, listener_.socket(), EPOLLIN | EPOLLONESHOT, this);
  } catch (const std::exception&) {
    // Descriptors or memory have run out. Clients wait in the backlog until the supervisor tries again.
    accepting_paused_ = true;
  }
}

void HttpServer::serve(Worker& worker, Connection& connection) {
  try {
    const auto turn = connection.turn();
    const Connection::Wait wait = connection.advance(
        [&](const Request& request) { return respond(worker, connection.socket(), request); });
    if (wait != Connection::Wait::closed) {
      const std::uint32_t event = wait == Connection::Wait::readable ? EPOLLIN : EPOLLOUT;
      return arm(EPOLL_CTL_MOD, connection.socket(), event | EPOLLONESHOT, &connection);
    }
  } catch (const std::exception&) {
    // There was not even the memory for an error response.
  }
  close(connection);
}

Response HttpServer::respond(Worker& worker, int client, const Request& request) const {
  const auto set_client = [&](int socket) {
    const std::scoped_lock lock(worker.mutex);
    worker.client = socket;
    worker.deadline = Clock::now() + timeout_;
  };
  const base::Interruption interruption = worker.cancellation.watch_cancels();
  const base::InterruptionScope scope(&interruption);
  set_client(client);
  const auto clear_client = [&](Worker*) { set_client(-1); };
  const std::unique_ptr<Worker, decltype(clear_client)> running(&worker, clear_client);
  return worker.handler(request, worker.cancellation);
}

void HttpServer::arm(int operation, int socket, std::uint32_t events, void* owner) const {
  epoll_event event{events, {owner}};
  if (epoll_ctl(epoll_.get(), operation, socket, &event) != 0)
    throw std::system_error(errno, std::system_category(), "cannot wait for clients");
}

void HttpServer::close(Connection& connection) {
  const std::scoped_lock lock(connections_mutex_);
  connections_.erase(&connection);
}

}  // namespace hectare::tools::serve
