// Keeps the pages of other sites, open in the user's browser, from reading the database.
//
// Such a page can send requests to any address. The browser then names the page's site in the Origin header,
// and the request is refused unless --allow-origin lists it. The page can also make its own host name resolve
// to the loopback address (DNS rebinding), so that it seems to be the same site. That is why a server on a
// loopback address answers only to a Host header that names one.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "tools/serve/http/http.hpp"
#include "tools/serve/serve.hpp"

namespace hectare::tools::serve {

/// The scheme, host and port of an http or https URL. None if they hold any character that could end a header
/// or one of its values.
std::optional<std::string_view> origin_of(std::string_view url);

/// Throws HttpError unless the request may be answered. Returns the server's origin as the client knows it.
std::string check_access(const Request& request, const ServeOptions& options, bool is_loopback);

/// Lets the browser show the response to the page that asked, if its origin is allowed.
void add_cors_headers(const Request& request, const ServeOptions& options, Response& response);

}  // namespace hectare::tools::serve
