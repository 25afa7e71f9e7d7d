#include "tools/serve/serve.hpp"

#include <malloc.h>
#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <fstream>
#include <thread>

#include <hectare/io.hpp>

#include "base/assert.hpp"
#include "base/os/streams.hpp"
#include "base/text/ascii.hpp"
#include "base/text/text.hpp"
#include "tools/progress_bar.hpp"
#include "tools/serve/http/access.hpp"
#include "tools/serve/http/http_server.hpp"
#include "tools/serve/limits.hpp"
#include "tools/serve/router.hpp"
#include "tools/signals.hpp"

namespace hectare::tools {
namespace {

/// Makes an allocation fail once the process has taken `bytes` more than it has now. The request that asked
/// then ends with an error. The mapped database does not count.
void limit_memory(std::size_t bytes) {
  // Large responses go back to the system when they are freed, which glibc otherwise stops doing.
  mallopt(M_MMAP_THRESHOLD, 4 << 20);
  mallopt(M_TRIM_THRESHOLD, 8 << 20);
  std::size_t data_pages = 0;
  std::ifstream statm("/proc/self/statm");
  constexpr int data_field = 6;
  for (int field = 0; field < data_field; ++field) statm >> data_pages;
  rlimit limit{};
  if (getrlimit(RLIMIT_DATA, &limit) != 0) return;
  limit.rlim_cur =
      std::min<rlim_t>(limit.rlim_cur, data_pages * static_cast<std::size_t>(getpagesize()) + bytes);
  setrlimit(RLIMIT_DATA, &limit);
}

}  // namespace

void ServeOptions::set(std::string_view name, std::string_view value) {
  const auto require = [&](bool is_right, std::string_view wanted) {
    if (is_right) return;
    throw Error(ErrorCode::misuse, "--" + std::string(name) + " takes " + std::string(wanted) + ", not " +
                                       base::in_quotes(value));
  };
  if (name == "host") {
    host = value == "localhost" ? "127.0.0.1" : value;
    require(serve::Listener::is_address(host), "an IP address, such as 0.0.0.0 or ::1");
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
    LoadOptions size_parser;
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
  limit_memory(options.memory_bytes);

  if (!site.is_loopback) {
    report(
        "hectare: warning: there is no login and no encryption, so anyone who can reach this address can "
        "read "
        "the whole database" +
        std::string(site.runs_sql ? " and run queries on it" : ". The SQL box is off"));
  }
  base::write_all(STDOUT_FILENO,
                  "Serving " + base::printable(options.database.string()) + " at " + listener.url() +
                      "/ (Ctrl-C stops it)\n",
                  "standard output");
  server.supervise_until(has_been_signalled);
}

}  // namespace hectare::tools
