// `hectare serve`: a read-only HTTP server for one database. docs/serve.md describes it for users.
//
// A request passes through these files:
//
//   http_server   reads it on one of a fixed set of worker threads, and enforces the limits on time
//   access        refuses it if its Host or Origin is not allowed
//   router        picks the route, and turns exceptions into error responses
//   routes        builds the response, in features/ (OGC API Features), tiles/ or page/ (the map and its SQL)
//
// Invariants:
//   - Every Database is opened read-only, and no part of a request is ever used as a file name.
//   - A route builds its whole response in memory from one snapshot, which ends before a byte is sent. So a
//     slow client holds neither a snapshot nor a thread.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace hectare::tools {

struct ServeOptions {
  static constexpr std::string_view default_basemap = "https://tile.openstreetmap.org/{z}/{x}/{y}.png";

  std::filesystem::path database;
  std::string host = "127.0.0.1";
  std::optional<std::uint16_t> port;  ///< By default the first free one from 8080.
  std::optional<bool> sql;            ///< By default on only for a loopback address.
  std::vector<std::string> allowed_origins;
  std::string basemap{default_basemap};
  std::chrono::milliseconds timeout{30'000};
  std::size_t memory_bytes = std::size_t{2} << 30;

  /// Sets an option from text, by the name that `hectare serve --help` gives it without the dashes. Throws
  /// `misuse` for a wrong value.
  void set(std::string_view name, std::string_view value);
};

/// Prints the address, and serves until one of the signals of `catch_signals` comes.
void run_serve(const ServeOptions& options);

}  // namespace hectare::tools
