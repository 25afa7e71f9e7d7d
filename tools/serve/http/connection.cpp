#include "tools/serve/http/connection.hpp"

#include <algorithm>
#include <string_view>
#include <utility>

#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {
namespace {

/// Closing a socket that has unread input resets it, and the client may then lose the response. So after the
/// last response, input is read and dropped until the client closes, or for this long.
constexpr std::chrono::seconds linger_time{2};

}  // namespace

Connection::Connection(base::Socket socket, Clock::duration timeout)
    : socket_(std::move(socket)), timeout_(timeout), deadline_(Clock::now() + max_idle_time) {}

Connection::Wait Connection::advance(const std::function<Response(const Request&)>& respond) {
  if (!sending_) {
    if (const auto wait = receive()) return *wait;
  }
  for (;;) {
    if (sending_) {
      if (const auto wait = send_response()) return *wait;
    }
    if (closing_) return Wait::readable;
    try {
      const std::optional<Request> request = parser_.next();
      if (!request) return Wait::readable;
      deadline_ = Clock::time_point::max();  // The server limits the time of a running request.
      start_response(respond(*request),
                     request->keep_alive ? AfterResponse::keep_alive : AfterResponse::close);
      if (request->method == "HEAD") body_.clear();
    } catch (const HttpError& error) {
      refuse(error);
    }
  }
}

void Connection::refuse(const HttpError& error) {
  start_response(error_response(error.status(), error.what()), AfterResponse::close);
}

void Connection::expire(Clock::time_point now) {
  if (now < deadline_.load()) return;
  expired_ = true;
  if (sending_) {
    socket_.stop_receiving_and_sending();
  } else {
    socket_.stop_receiving();  // A client that has sent half a request is still told why it is cut off.
  }
}

void Connection::start_response(Response response, AfterResponse after) {
  if (expired_) after = AfterResponse::close;
  closing_ = after == AfterResponse::close;
  head_ = response_head(response, after);
  body_ = std::move(response.body);
  sent_bytes_ = 0;
  sending_ = true;
  wait_at_most(timeout_);
}

std::optional<Connection::Wait> Connection::send_response() {
  while (sent_bytes_ < head_.size() + body_.size()) {
    const std::size_t sent_of_head = std::min(sent_bytes_, head_.size());
    const auto [status, count] = socket_.send(std::string_view(head_).substr(sent_of_head),
                                              std::string_view(body_).substr(sent_bytes_ - sent_of_head));
    if (status == base::Socket::Status::would_block) return Wait::writable;
    if (status == base::Socket::Status::broken) return Wait::closed;
    sent_bytes_ += count;
    wait_at_most(timeout_);
  }
  std::string().swap(body_);  // Unlike `clear`, this frees the memory.
  sending_ = false;
  if (closing_) {
    socket_.stop_sending();
    wait_at_most(linger_time);
  } else if (!parser_.has_input()) {
    wait_at_most(max_idle_time);
  }
  return std::nullopt;
}

std::optional<Connection::Wait> Connection::receive() {
  char buffer[32 << 10];
  const auto [status, count] = socket_.receive(buffer);
  if (status == base::Socket::Status::would_block) return Wait::readable;
  if (status == base::Socket::Status::broken) return Wait::closed;
  if (closing_) return count == 0 || expired_ ? Wait::closed : Wait::readable;
  if (count > 0) {
    if (!parser_.has_input()) wait_at_most(timeout_);  // A new request begins.
    parser_.feed({buffer, count});
  } else if (expired_ && parser_.has_input()) {
    refuse({Status::request_timeout, "The request did not arrive within the time limit (--timeout)"});
  } else {
    return Wait::closed;
  }
  return std::nullopt;
}

}  // namespace hectare::tools::serve
