// One client's connection: it reads requests and writes responses, and never blocks.
//
// It alternates between receiving a request and sending the response. Whenever it waits for the client, it
// has a deadline. The supervising thread enforces that by shutting the socket down, which makes it ready, so
// that a worker comes and closes it. Thus only workers ever touch the buffers or destroy a connection.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "base/mutex.hpp"
#include "base/os/socket.hpp"
#include "tools/serve/http/request_parser.hpp"

namespace hectare::tools::serve {

using Clock = std::chrono::steady_clock;

class Connection {
 public:
  enum class Wait : std::uint8_t { readable, writable, closed };

  /// A request must arrive within `timeout`, and a client may pause in reading a response for as long.
  Connection(base::Socket socket, Clock::duration timeout);

  [[nodiscard]] const base::Socket& socket() const { return socket_; }
  /// Does all that the socket allows, and returns what must happen before the next call.
  Wait advance(const std::function<Response(const Request&)>& respond) HECTARE_REQUIRES(turn_mutex);
  /// Answers with an error, whatever the client asks, and then closes.
  void refuse(const HttpError& error) HECTARE_REQUIRES(turn_mutex);
  /// If the deadline has passed, makes the socket ready, so that `advance` is called and closes it.
  void expire(Clock::time_point now);

  /// Held by the worker whose turn it is. The poller already gives a socket to one worker at a time, but this
  /// makes what one wrote visible to the next, in a way that the language and ThreadSanitizer recognise.
  base::Mutex turn_mutex;

 private:
  void start_response(Response response, AfterResponse after) HECTARE_REQUIRES(turn_mutex);
  /// These two return what to wait for, or none if `advance` can go on at once.
  std::optional<Wait> send_response() HECTARE_REQUIRES(turn_mutex);
  std::optional<Wait> receive() HECTARE_REQUIRES(turn_mutex);
  void wait_at_most(Clock::duration time) { deadline_ = Clock::now() + time; }

  base::Socket socket_;
  Clock::duration timeout_;
  // `expire` uses these without the mutex.
  std::atomic<Clock::time_point> deadline_;
  std::atomic<bool> expired_ = false;
  std::atomic<bool> sending_ = false;

  bool closing_ HECTARE_GUARDED_BY(turn_mutex) = false;  ///< No further request is taken.
  RequestParser parser_ HECTARE_GUARDED_BY(turn_mutex);
  // The response that is being sent.
  std::string head_ HECTARE_GUARDED_BY(turn_mutex);
  std::string body_ HECTARE_GUARDED_BY(turn_mutex);
  std::size_t sent_bytes_ HECTARE_GUARDED_BY(turn_mutex) = 0;
};

}  // namespace hectare::tools::serve
