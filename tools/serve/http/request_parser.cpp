#include "tools/serve/http/request_parser.hpp"

#include <boost/beast/http/parser.hpp>
#include <boost/beast/http/string_body.hpp>

#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {
namespace {

namespace beast_http = boost::beast::http;

[[noreturn]] void refuse_request(const boost::beast::error_code& error) {
  if (error == beast_http::error::header_limit) {
    throw HttpError(Status::headers_too_large, "The URL and headers of a request may be at most " +
                                                   base::format_bytes(max_header_bytes));
  }
  if (error == beast_http::error::body_limit) {
    throw HttpError(Status::content_too_large,
                    "The body of a request may be at most " + base::format_bytes(max_body_bytes));
  }
  throw HttpError(Status::bad_request, "This is not an HTTP/1.1 request: " + error.message());
}

Request to_request(beast_http::request<beast_http::string_body>&& message) {
  Request request;
  request.method = message.method_string();
  request.keep_alive = message.keep_alive();
  for (const auto& field : message)
    request.headers.emplace_back(base::lowercase(field.name_string()), field.value());
  request.set_target(message.target());
  request.body = std::move(message.body());
  return request;
}

}  // namespace

struct RequestParser::Message {
  Message() {
    parser.header_limit(max_header_bytes);
    parser.body_limit(max_body_bytes);
  }
  beast_http::request_parser<beast_http::string_body> parser;
  std::size_t bytes = 0;  ///< How many the parser has taken.
};

RequestParser::RequestParser() = default;
RequestParser::~RequestParser() = default;

std::optional<Request> RequestParser::next() {
  if (input_.empty()) return std::nullopt;
  if (!message_) message_ = std::make_unique<Message>();
  auto& parser = message_->parser;
  std::size_t used = 0;
  while (!parser.is_done() && used < input_.size()) {
    boost::beast::error_code error;
    used += parser.put(boost::asio::buffer(input_) + used, error);
    if (error == beast_http::error::need_more) break;
    if (error) refuse_request(error);
  }
  input_.erase(0, used);
  message_->bytes += used;
  if (parser.is_done()) {
    const std::unique_ptr<Message> complete = std::move(message_);
    return to_request(complete->parser.release());
  }

  // Beast's own limits leave out the framing of chunks, and the headers that it has already taken.
  const std::size_t bytes = message_->bytes + input_.size();
  if (!parser.is_header_done() && bytes > max_header_bytes) refuse_request(beast_http::error::header_limit);
  if (bytes > max_header_bytes + 2 * max_body_bytes) refuse_request(beast_http::error::body_limit);
  return std::nullopt;
}

}  // namespace hectare::tools::serve
