// The threads of the server.
//
// A fixed number of workers wait on one epoll set. Each socket is armed for one event at a time, so the
// worker that wakes has the connection to itself: it reads the request, runs the handler and writes the
// response, with no hand-over between threads. If the socket would block, the worker arms it again and goes
// on to another. Threads and memory therefore do not grow with the number of clients.
//
// The thread that made the server supervises. Several times a second it expires the connections that have
// stalled, and cancels each request that is past its time or whose client has left.
#pragma once

#include <functional>
#include <list>
#include <memory>
#include <mutex>
#include <thread>
#include <unordered_map>

#include "tools/serve/http/cancellation.hpp"
#include "tools/serve/http/connection.hpp"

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

    std::mutex mutex;  ///< Guards the two below, so that a cancellation never reaches the next request.
    int client = -1;   ///< The socket whose request is running, if any.
    Clock::time_point deadline;
  };

  void work(Worker& worker);
  void accept_clients();
  void serve(Worker& worker, Connection& connection);
  Response respond(Worker& worker, int client, const Request& request) const;
  void arm(int operation, int socket, std::uint32_t events, void* owner) const;
  void close(Connection& connection);
  void stop_workers();

  const Listener& listener_;
  Clock::duration timeout_;
  Descriptor epoll_;
  Descriptor stop_event_;
  std::atomic<bool> accepting_paused_ = false;
  std::mutex connections_mutex_;
  std::unordered_map<const Connection*, std::unique_ptr<Connection>> connections_;
  std::list<Worker> workers_;
};

}  // namespace hectare::tools::serve
