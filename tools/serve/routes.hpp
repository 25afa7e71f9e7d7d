// The routes. Each builds one response, or throws HttpError or Error.
#pragma once

#include <atomic>
#include <string>
#include <string_view>

#include <hectare/database.hpp>

#include "tools/serve/http/cancellation.hpp"
#include "tools/serve/http/http.hpp"
#include "tools/serve/serve.hpp"

namespace hectare::tools::serve {

/// What all the workers share.
struct Site {
  const ServeOptions& options;
  bool is_loopback;
  bool runs_sql;  ///< Whether the SQL box is on.
  std::atomic<unsigned> running_queries = 0;
};

/// One request, with all that a route needs to answer it.
struct Exchange {
  const Request& request;
  Site& site;
  const Database& database;  ///< The worker's own, so that an interrupt stops this request alone.
  Cancellation& cancellation;
  std::string base_url;  ///< Such as "http://127.0.0.1:8080".

  [[nodiscard]] std::string title() const { return site.options.database.filename().string(); }
  [[nodiscard]] std::string collection_url(std::string_view table) const {
    return base_url + "/collections/" + percent_encoded(table);
  }
};

// OGC API Features. A table's name is the second segment of the path, here and below.
Response landing_page(const Exchange& exchange);
Response conformance(const Exchange& exchange);
Response collections(const Exchange& exchange);
Response collection(const Exchange& exchange);
Response items(const Exchange& exchange);
Response item(const Exchange& exchange);
Response api_definition(const Exchange& exchange);
Response api_page(const Exchange& exchange);

// Vector tiles. A build may lack these, and the files of the map page (optional_parts.hpp).
Response tile_json(const Exchange& exchange);
Response feature_tile(const Exchange& exchange);
Response index_tile(const Exchange& exchange);

// The map page, and what only it uses.
Response map_page(const Exchange& exchange);
Response page_file(const Exchange& exchange);
Response map_layers(const Exchange& exchange);
Response last_commit(const Exchange& exchange);
Response run_sql(const Exchange& exchange);

}  // namespace hectare::tools::serve
