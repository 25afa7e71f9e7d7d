// HTTP requests and responses, and the encoding of URLs.
#pragma once

#include <charconv>
#include <cmath>
#include <cstdint>
#include <initializer_list>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace hectare::tools::serve {

using NamedValues = std::vector<std::pair<std::string, std::string>>;

enum class Status : int {
  ok = 200,
  no_content = 204,
  bad_request = 400,
  forbidden = 403,
  not_found = 404,
  method_not_allowed = 405,
  request_timeout = 408,
  content_too_large = 413,
  unprocessable = 422,  ///< The request is well formed, but its result is past a limit.
  headers_too_large = 431,
  internal_error = 500,
  not_implemented = 501,  ///< This build lacks the part that would answer.
  unavailable = 503,
};

std::string_view reason_phrase(Status status);

/// Ends a request with an error response, whose description is the message.
class HttpError : public std::runtime_error {
 public:
  HttpError(Status status, const std::string& message) : std::runtime_error(message), status_(status) {}
  [[nodiscard]] Status status() const { return status_; }

 private:
  Status status_;
};

struct Request {
  /// Sets `path` and `query` from the target of the request line. Throws HttpError if it is malformed.
  void set_target(std::string_view target);
  /// The first header of a name, which must be given in lower case.
  [[nodiscard]] std::optional<std::string_view> header(std::string_view name) const;
  /// The first parameter of a name.
  [[nodiscard]] std::optional<std::string_view> parameter(std::string_view name) const;
  /// Throws HttpError if it has any other parameter.
  void allow_parameters(std::initializer_list<std::string_view> names) const;

  std::string method;
  std::vector<std::string> path;  ///< The segments, decoded.
  NamedValues query;              ///< Decoded.
  NamedValues headers;            ///< With their names in lower case.
  std::string body;
  bool keep_alive = false;
};

struct Response {
  Status status = Status::ok;
  std::string_view media_type = {};  ///< A static string.
  std::string body = {};
  NamedValues headers = {};
};

/// An error as OGC API Features defines it: a JSON object with a "code" and a "description".
Response error_response(Status status, std::string_view description);

/// What becomes of a connection once a response has been sent.
enum class AfterResponse : std::uint8_t { keep_alive, close };

/// The status line and the headers.
std::string response_head(const Response& response, AfterResponse after);

/// For a path segment, or a name or a value in a query string.
std::string percent_encoded(std::string_view text);

/// Empty parts are kept, so there is always one more part than there are separators.
std::vector<std::string_view> split(std::string_view text, char separator);

/// None unless the whole text is one finite number that the type can hold.
template <class Number>
std::optional<Number> parse_number(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  const bool whole = error == std::errc() && end == text.data() + text.size();
  return whole && std::isfinite(number) ? std::optional(number) : std::nullopt;
}

}  // namespace hectare::tools::serve
