#include "tools/serve/serve.hpp"

#include <algorithm>
#include <cmath>
#include <thread>

#include <hectare/io.hpp>

#include "base/assert.hpp"
#include "base/os/memory_limit.hpp"
#include "base/os/socket.hpp"
#include "base/os/streams.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/progress_bar.hpp"
#include "tools/serve/http/access.hpp"
#include "tools/serve/http/http_server.hpp"
#include "tools/serve/http/listener.hpp"
#include "tools/serve/limits.hpp"
#include "tools/serve/optional_parts.hpp"
#include "tools/serve/router.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
void ServeOptions::set(std::string_view name, std::string_view value) {
  const auto require = [&](bool is_right, std::string_view wanted) {
    if (is_right) return;
    throw Error(ErrorCode::misuse, "--" + std::string(name) + " takes " + std::string(wanted) + ", not " +
                                       base::in_quotes(value));
  };
  if (name == "host") {
    host = value == "localhost" ? "127.0.0.1" : value;
    require(base::is_ip_address(host), "an IP address, such as 0.0.0.0 or ::1");
  } else if (name == "port") {
    port = serve::parse_number<std::uint16_t>(value);
    require(port.has_value(), "a number from 0 to 65535");
  } else if (name == "sql" || name == "no-sql") {
    sql = name == "sql";
  } else if (name == "allow-origin") {
    for (const std::string_view each : serve::split(value, ',')) {
      const std::string origin =
          base::lowercase(each.ends_with('/') ? each.substr(0, each.size() - 1) : each);
      require(origin == "*" || serve::origin_of(origin) == origin,
              "origins such as https://example.org, or *");
      allowed_origins.push_back(origin);
    }
  } else if (name == "basemap") {
    basemap = value;
    require(serve::origin_of(value) && value.find("{z}") != std::string_view::npos,
            "a URL such as https://example.org/{z}/{x}/{y}.png");
  } else if (name == "timeout") {
    const double seconds = serve::parse_number<double>(value).value_or(0);
    require(seconds >= 0.1 && seconds <= 86'400, "a number of seconds from 0.1 to 86400");
    timeout = std::chrono::milliseconds(std::llround(seconds * 1000));
  } else {
    HECTARE_ASSERT(name == "memory");
    LoadOptions size_parser;  // A load has an option of the same name and form, such as 512M.
    size_parser.set(name, value);
    memory_bytes = size_parser.memory_bytes;
  }
}

void run_serve(const ServeOptions& options) {
  const Database database = Database::open(options.database, {.mode = OpenMode::read_only});
  const serve::Listener listener(options.host, options.port);
  serve::Site site{options, listener.is_loopback(), options.sql.value_or(listener.is_loopback())};
  const unsigned workers =
      std::clamp(2 * std::thread::hardware_concurrency(), 2 * serve::max_running_queries, 64U);
  serve::HttpServer server(listener, workers, options.timeout, [&] { return serve::make_router(site); });
  // The request whose allocation fails ends with an error, and the others go on.
  base::limit_memory_growth(options.memory_bytes);

  if (const std::optional<std::string> missing = serve::describe_missing_parts())
    report("hectare: warning: " + *missing);
  if (!site.is_loopback) {
    report(
        "hectare: warning: there is no login and no encryption, so anyone who can reach this address can "
        "read the whole database" +
        std::string(site.runs_sql ? " and run queries on it" : ". The SQL box is off"));
  }
  base::write_all(base::standard_output,
                  "Serving " + base::printable(options.database.string()) + " at " + listener.url() +
                      "/ (Ctrl-C stops it)\n",
                  "standard output");
  server.supervise_until(has_been_signalled);
}

}  // namespace hectare::tools
