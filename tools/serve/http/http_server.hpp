// The threads of the server.
//
// A fixed number of workers wait on one poller. Each socket is armed for one event at a time, so the
// worker that wakes has the connection to itself: it reads the request, runs the handler and writes the
// response, with no hand-over between threads. If the socket would block, the worker arms it again and goes
// on to another. Threads and memory therefore do not grow with the number of clients.
//
// The thread that made the server supervises. Several times a second it expires the connections that have
// stalled, and cancels each request that is past its time or whose client has left.
#pragma once

#include <atomic>
#include <functional>
#include <list>
#include <memory>
#include <thread>
#include <unordered_map>

#include "base/mutex.hpp"
#include "base/os/poller.hpp"
#include "base/os/socket.hpp"
#include "tools/serve/http/cancellation.hpp"
#include "tools/serve/http/connection.hpp"
#include "tools/serve/http/listener.hpp"

namespace hectare::tools::serve {

/// Answers the requests of one worker.
using Handler = std::function<Response(const Request&, Cancellation&)>;

class HttpServer {
 public:
  /// Starts the workers, each with a handler of its own. The listener must outlive the server.
  HttpServer(const Listener& listener, unsigned workers, Clock::duration timeout,
             const std::function<Handler()>& make_handler);
  HttpServer(const HttpServer&) = delete;
  HttpServer& operator=(const HttpServer&) = delete;
  /// Cancels the requests that are running, and waits for them.
  ~HttpServer() { stop_workers(); }

  void supervise_until(const std::function<bool()>& should_stop);

 private:
  struct Worker {
    Handler handler;
    Cancellation cancellation;
    std::thread thread;
    std::atomic<bool> stopped = false;

    /// The supervisor holds it while it cancels, so that a cancellation never reaches the next request.
    base::Mutex mutex;
    /// The client whose request is running, or null, and when that request must have ended.
    const base::Socket* client HECTARE_GUARDED_BY(mutex) = nullptr;
    Clock::time_point deadline HECTARE_GUARDED_BY(mutex);
  };

  void work(Worker& worker);
  void accept_clients() HECTARE_EXCLUDES(connections_mutex_);
  void add_connection(base::Socket socket) HECTARE_EXCLUDES(connections_mutex_);
  void rearm_listener();
  void serve(Worker& worker, Connection& connection) HECTARE_EXCLUDES(connections_mutex_);
  Response respond(Worker& worker, const base::Socket& client, const Request& request) const;
  void close(Connection& connection) HECTARE_EXCLUDES(connections_mutex_);
  void stop_workers();

  const Listener& listener_;
  Clock::duration timeout_;
  /// The owner of a client's socket is its Connection, and that of the listening socket is this server.
  base::Poller poller_;
  std::atomic<bool> accepting_paused_ = false;
  base::Mutex connections_mutex_;
  std::unordered_map<const Connection*, std::unique_ptr<Connection>> connections_
      HECTARE_GUARDED_BY(connections_mutex_);
  std::list<Worker> workers_;
};

}  // namespace hectare::tools::serve
