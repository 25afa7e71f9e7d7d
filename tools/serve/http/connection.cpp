#include "tools/serve/http/connection.hpp"

#include <sys/socket.h>

#include <algorithm>
#include <array>
#include <cerrno>

#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {
namespace {

/// Closing a socket that has unread input resets it, and the client may then lose the response. So after the
/// last response, input is read and dropped until the client closes, or for this long.
constexpr std::chrono::seconds linger_time{2};

}  // namespace

Connection::Connection(Descriptor socket, Clock::duration timeout)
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
      deadline_ = Clock::time_point::max();
      start_response(respond(*request), request->keep_alive, request->method != "HEAD");
    } catch (const HttpError& error) {
      refuse(error);
    }
  }
}

void Connection::refuse(const HttpError& error) {
  start_response(error_response(error.status(), error.what()), false, true);
}

void Connection::expire(Clock::time_point now) {
  if (now < deadline_.load()) return;
  expired_ = true;
  shutdown(socket(), sending_ ? SHUT_RDWR : SHUT_RD);
}

void Connection::start_response(Response response, bool keep_alive, bool with_body) {
  closing_ = !keep_alive || expired_;
  head_ = response_head(response, !closing_);
  if (with_body) body_ = std::move(response.body);
  sent_bytes_ = 0;
  sending_ = true;
  wait_at_most(timeout_);
}

std::optional<Connection::Wait> Connection::send_response() {
  while (sent_bytes_ < head_.size() + body_.size()) {
    const std::size_t of_head = std::min(sent_bytes_, head_.size()), of_body = sent_bytes_ - of_head;
    std::array<iovec, 2> parts{
        {{head_.data() + of_head, head_.size() - of_head}, {body_.data() + of_body, body_.size() - of_body}}};
    msghdr message{};
    message.msg_iov = parts.data();
    message.msg_iovlen = parts.size();
    const ssize_t count = sendmsg(socket(), &message, MSG_NOSIGNAL);
    if (count < 0) return errno == EAGAIN || errno == EINTR ? Wait::writable : Wait::closed;
    sent_bytes_ += static_cast<std::size_t>(count);
    wait_at_most(timeout_);
  }
  std::string().swap(body_);
  sending_ = false;
  if (closing_) {
    shutdown(socket(), SHUT_WR);
    wait_at_most(linger_time);
  } else if (!parser_.has_input()) {
    wait_at_most(max_idle_time);
  }
  return std::nullopt;
}

std::optional<Connection::Wait> Connection::receive() {
  char buffer[32 << 10];
  const ssize_t count = recv(socket(), buffer, sizeof buffer, 0);
  if (count < 0) return errno == EAGAIN || errno == EINTR ? Wait::readable : Wait::closed;
  if (closing_) return count == 0 || expired_ ? Wait::closed : Wait::readable;
  if (count > 0) {
    if (!parser_.has_input()) wait_at_most(timeout_);
    parser_.feed({buffer, static_cast<std::size_t>(count)});
  } else if (expired_ && parser_.has_input()) {
    refuse({Status::request_timeout, "The request did not arrive within the time limit (--timeout)"});
  } else {
    return Wait::closed;
  }
  return std::nullopt;
}

}  // namespace hectare::tools::serve
