#include "tools/serve/http/http_server.hpp"

#include <chrono>
#include <exception>
#include <string>
#include <utility>

#include "base/scope_exit.hpp"
#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {
namespace {

constexpr std::chrono::milliseconds supervision_period{50};

}  // namespace

HttpServer::HttpServer(const Listener& listener, unsigned workers, Clock::duration timeout,
                       const std::function<Handler()>& make_handler)
    : listener_(listener), timeout_(timeout) {
  poller_.add(listener_.socket().descriptor(), base::Poller::Event::readable, this);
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
  poller_.stop();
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
      const base::MutexLock lock(worker.mutex);
      if (worker.client != nullptr && (now > worker.deadline || worker.client->peer_has_closed()))
        worker.cancellation.cancel();
    }
    if (accepting_paused_) {
      accepting_paused_ = false;
      rearm_listener();
    }
    const base::MutexLock lock(connections_mutex_);
    for (const auto& [key, connection] : connections_) connection->expire(now);
  }
}

void HttpServer::work(Worker& worker) {
  while (void* const owner = poller_.wait()) {
    if (owner == this) {
      accept_clients();
    } else {
      serve(worker, *static_cast<Connection*>(owner));
    }
  }
  worker.stopped = true;
}

void HttpServer::accept_clients() {
  try {
    while (std::optional<base::Socket> socket = listener_.socket().accept())
      add_connection(std::move(*socket));
    rearm_listener();
  } catch (const std::exception&) {
    // Descriptors or memory have run out. Clients wait in the backlog until the supervisor tries again.
    accepting_paused_ = true;
  }
}

void HttpServer::add_connection(base::Socket socket) {
  auto made = std::make_unique<Connection>(std::move(socket), timeout_);
  Connection& connection = *made;
  const base::MutexLock lock(connections_mutex_);
  base::Poller::Event first_event = base::Poller::Event::readable;
  if (connections_.size() >= max_connections) {
    const base::MutexLock turn(connection.turn_mutex);
    connection.refuse({Status::unavailable, "The server already has its " + std::to_string(max_connections) +
                                                " connections; try again"});
    first_event = base::Poller::Event::writable;
  }
  connections_.emplace(&connection, std::move(made));
  poller_.add(connection.socket().descriptor(), first_event, &connection);
}

void HttpServer::rearm_listener() {
  poller_.rearm(listener_.socket().descriptor(), base::Poller::Event::readable, this);
}

void HttpServer::serve(Worker& worker, Connection& connection) {
  try {
    const base::MutexLock turn(connection.turn_mutex);
    const Connection::Wait wait = connection.advance(
        [&](const Request& request) { return respond(worker, connection.socket(), request); });
    if (wait != Connection::Wait::closed) {
      const base::Poller::Event event =
          wait == Connection::Wait::readable ? base::Poller::Event::readable : base::Poller::Event::writable;
      poller_.rearm(connection.socket().descriptor(), event, &connection);
      return;
    }
  } catch (const std::exception&) {
    // There was not even the memory for an error response.
  }
  close(connection);
}

Response HttpServer::respond(Worker& worker, const base::Socket& client, const Request& request) const {
  const auto set_client = [&](const base::Socket* socket) {
    const base::MutexLock lock(worker.mutex);
    worker.client = socket;
    worker.deadline = Clock::now() + timeout_;
  };
  const base::Interruption interruption = worker.cancellation.watch_cancels();
  const base::InterruptionScope scope(&interruption);
  set_client(&client);
  const base::ScopeExit clear_client([&] { set_client(nullptr); });
  return worker.handler(request, worker.cancellation);
}

void HttpServer::close(Connection& connection) {
  const base::MutexLock lock(connections_mutex_);
  connections_.erase(&connection);
}

}  // namespace hectare::tools::serve
