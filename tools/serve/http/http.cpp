#include "tools/serve/http/http.hpp"

#include <algorithm>
#include <array>
#include <chrono>

#include "base/assert.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/serve/http/json.hpp"

namespace hectare::tools::serve {
namespace {

/// A plus sign stands for a space in the query, and for itself in the path.
enum class UrlPart : std::uint8_t { path, query };

std::string percent_decoded(std::string_view text, UrlPart part) {
  std::string decoded;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] != '%') {
      decoded += part == UrlPart::query && text[at] == '+' ? ' ' : text[at];
      continue;
    }
    const std::string_view digits = text.substr(at + 1, 2);
    unsigned char byte = 0;
    if (std::from_chars(digits.data(), digits.data() + digits.size(), byte, 16).ptr != digits.data() + 2)
      throw HttpError(Status::bad_request,
                      "A % in the URL is not followed by two hexadecimal digits; write %25");
    decoded += static_cast<char>(byte);
    at += 2;
  }
  return decoded;
}

std::optional<std::string_view> first_named(const NamedValues& values, std::string_view name) {
  const auto found = std::ranges::find(values, name, &NamedValues::value_type::first);
  return found != values.end() ? std::optional<std::string_view>(found->second) : std::nullopt;
}

/// The present time, such as "Sun, 06 Nov 1994 08:49:37 GMT".
void append_http_date(std::string& out) {
  namespace chrono = std::chrono;
  constexpr std::array<std::string_view, 7> weekdays = {"Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"};
  constexpr std::array<std::string_view, 12> months = {"Jan", "Feb", "Mar", "Apr", "May", "Jun",
                                                       "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"};
  const auto now = chrono::floor<chrono::seconds>(chrono::system_clock::now());
  const auto midnight = chrono::floor<chrono::days>(now);
  const chrono::year_month_day date(midnight);
  const chrono::hh_mm_ss time(now - midnight);
  out.append(weekdays[chrono::weekday(midnight).c_encoding()]).append(", ");
  out.append(base::zero_padded(static_cast<unsigned>(date.day()), 2)).append(" ");
  out.append(months[static_cast<unsigned>(date.month()) - 1]).append(" ");
  out.append(base::zero_padded(static_cast<int>(date.year()), 4)).append(" ");
  out.append(base::zero_padded(time.hours().count(), 2)).append(":");
  out.append(base::zero_padded(time.minutes().count(), 2)).append(":");
  out.append(base::zero_padded(time.seconds().count(), 2)).append(" GMT");
}

}  // namespace

std::string_view reason_phrase(Status status) {
  switch (status) {
    case Status::ok:
      return "OK";
    case Status::no_content:
      return "No Content";
    case Status::bad_request:
      return "Bad Request";
    case Status::forbidden:
      return "Forbidden";
    case Status::not_found:
      return "Not Found";
    case Status::method_not_allowed:
      return "Method Not Allowed";
    case Status::request_timeout:
      return "Request Timeout";
    case Status::content_too_large:
      return "Content Too Large";
    case Status::unprocessable:
      return "Unprocessable Content";
    case Status::headers_too_large:
      return "Request Header Fields Too Large";
    case Status::not_implemented:
      return "Not Implemented";
    case Status::unavailable:
      return "Service Unavailable";
    case Status::internal_error:
      break;
  }
  return "Internal Server Error";
}

void Request::set_target(std::string_view target) {
  if (!target.starts_with('/'))
    throw HttpError(Status::bad_request, "The target must be a path that begins with /");
  const std::size_t mark = std::min(target.find('?'), target.size());
  for (const std::string_view segment : split(target.substr(0, mark), '/')) {
    if (!segment.empty()) path.push_back(percent_decoded(segment, UrlPart::path));
  }
  for (const std::string_view pair : split(target.substr(std::min(mark + 1, target.size())), '&')) {
    if (pair.empty()) continue;
    const std::size_t equals = std::min(pair.find('='), pair.size());
    query.emplace_back(percent_decoded(pair.substr(0, equals), UrlPart::query),
                       percent_decoded(pair.substr(std::min(equals + 1, pair.size())), UrlPart::query));
  }
}

std::optional<std::string_view> Request::header(std::string_view name) const {
  return first_named(headers, name);
}

std::optional<std::string_view> Request::parameter(std::string_view name) const {
  return first_named(query, name);
}

void Request::allow_parameters(std::initializer_list<std::string_view> names) const {
  for (const auto& [name, value] : query) {
    if (std::ranges::find(names, name) == names.end())
      throw HttpError(Status::bad_request,
                      "There is no parameter " + base::in_quotes(name) + " here; see /api");
  }
}

Response error_response(Status status, std::string_view description) {
  std::string code(reason_phrase(status));
  std::erase(code, ' ');
  return {status, json_type, json_text({{"code", code}, {"description", description}})};
}

std::string response_head(const Response& response, AfterResponse after) {
  std::string head;
  head.reserve(512);
  head += "HTTP/1.1 ";
  base::append_integer(head, static_cast<int>(response.status));
  head.append(" ").append(reason_phrase(response.status));
  head += "\r\nDate: ";
  append_http_date(head);
  head += after == AfterResponse::keep_alive ? "\r\nConnection: keep-alive" : "\r\nConnection: close";
  // Nothing may be cached, guessed to be a page, or embedded in another site's page.
  head +=
      "\r\nCache-Control: no-store\r\nX-Content-Type-Options: nosniff"
      "\r\nCross-Origin-Resource-Policy: same-origin";
  if (response.status != Status::no_content) {
    head.append("\r\nContent-Type: ").append(response.media_type);
    head += "\r\nContent-Length: ";
    base::append_integer(head, std::ssize(response.body));
  }
  for (const auto& [name, value] : response.headers) {
    HECTARE_ASSERT(value.find_first_of("\r\n") == std::string::npos);
    head.append("\r\n").append(name).append(": ").append(value);
  }
  head += "\r\n\r\n";
  return head;
}

std::string percent_encoded(std::string_view text) {
  std::string encoded;
  for (const char c : text) {
    if (base::is_letter(c) || base::is_digit(c) || c == '-' || c == '_' || c == '.' || c == '~') {
      encoded += c;
    } else {
      encoded += '%';
      base::append_hex(encoded, {&c, 1});
    }
  }
  return encoded;
}

std::vector<std::string_view> split(std::string_view text, char separator) {
  std::vector<std::string_view> parts;
  for (std::size_t start = 0; start <= text.size(); start += parts.back().size() + 1)
    parts.push_back(text.substr(start, text.find(separator, start) - start));
  return parts;
}

}  // namespace hectare::tools::serve
