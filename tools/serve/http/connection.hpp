// One client's connection: it reads requests and writes responses, and never blocks.
#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <mutex>

#include "tools/serve/http/listener.hpp"
#include "tools/serve/http/request_parser.hpp"

namespace hectare::tools::serve {

using Clock = std::chrono::steady_clock;

/// One thread at a time calls `advance`, while it holds the `turn`. Another may call `expire` meanwhile.
class Connection {
 public:
  enum class Wait : std::uint8_t { readable, writable, closed };

  /// A request must arrive within `timeout`, and a client may pause in reading a response for as long.
  Connection(Descriptor socket, Clock::duration timeout);

  [[nodiscard]] int socket() const { return socket_.get(); }
  /// The system gives a socket's events to one worker at a time. This lock also makes what one worker wrote
  /// visible to the next, in a way that the language and ThreadSanitizer recognise.
  [[nodiscard]] std::unique_lock<std::mutex> turn() { return std::unique_lock(turn_mutex_); }
  /// Does all that the socket allows, and returns what must happen before the next call.
  Wait advance(const std::function<Response(const Request&)>& respond);
  /// Answers with an error, whatever the client asks, and then closes.
  void refuse(const HttpError& error);
  /// If the client has kept the server waiting too long, makes the next `advance` come and close.
  void expire(Clock::time_point now);

 private:
  void start_response(Response response, bool keep_alive, bool with_body);
  /// These return none if they made all the progress that was wanted.
  std::optional<Wait> send_response();
  std::optional<Wait> receive();
  void wait_at_most(Clock::duration time) { deadline_ = Clock::now() + time; }

  std::mutex turn_mutex_;
  Descriptor socket_;
  Clock::duration timeout_;
  std::atomic<Clock::time_point> deadline_;
  std::atomic<bool> expired_ = false;
  std::atomic<bool> sending_ = false;
  bool closing_ = false;  ///< No further request is taken.
  RequestParser parser_;
  std::string head_;
  std::string body_;
  std::size_t sent_bytes_ = 0;
};

}  // namespace hectare::tools::serve
