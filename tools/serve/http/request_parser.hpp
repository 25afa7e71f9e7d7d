// Turns the bytes of a connection into requests, with Boost.Beast's parser.
//
// Beast needs no shared library. Debian's cpp-httplib would load OpenSSL and brotli at every start of the
// program, and does not let a handler see that its client has left.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "tools/serve/http/http.hpp"

namespace hectare::tools::serve {

class RequestParser {
 public:
  RequestParser();
  ~RequestParser();

  void feed(std::string_view bytes) { input_ += bytes; }
  /// The next request, once all of it has been fed. Throws HttpError if it is malformed or too large; the
  /// connection is then of no further use.
  std::optional<Request> next();
  /// Whether it holds any part of a request.
  [[nodiscard]] bool has_input() const { return !input_.empty() || message_ != nullptr; }

 private:
  struct Message;
  std::string input_;
  std::unique_ptr<Message> message_;
};

}  // namespace hectare::tools::serve
