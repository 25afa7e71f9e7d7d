// Picks the route for each request, and turns whatever it throws into an error response.
#pragma once

#include "tools/serve/http/http_server.hpp"
#include "tools/serve/routes.hpp"

namespace hectare::tools::serve {

/// The handler for one worker. The site must outlive it.
Handler make_router(Site& site);

}  // namespace hectare::tools::serve
