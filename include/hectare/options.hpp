// How a database is opened.
#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>

namespace hectare {

enum class OpenMode : std::uint8_t {
  create,     ///< Read and write, creating the database if there is none.
  existing,   ///< Read and write a database that exists.
  read_only,  ///< Read a database that exists.
};

/// Which coordinate of a geographic point comes first in SQL's WKT and WKB, and is its ST_X.
enum class AxisOrder : std::uint8_t {
  srid_defined,  ///< As the reference system defines, and as in MySQL: latitude for 4326.
  long_lat,      ///< Longitude, as in PostGIS and in files.
  lat_long,      ///< Latitude, even in the few systems that put longitude first.
};

struct Options {
  /// A file that cannot be written is opened for reading in every mode.
  OpenMode mode = OpenMode::create;
  /// How long a writer waits for another before it throws `lock_timeout`. A process that is stopped in
  /// the middle of a checkpoint is waited for this long too, but for at least five seconds.
  std::chrono::milliseconds write_timeout{5000};
  /// A commit that takes the log, or the changed pages held in memory, past this size moves them into the
  /// main file. It also bounds the memory of one transaction, which goes on in a temporary file.
  /// Where one process opens a file several times, the first opening sets it.
  std::size_t checkpoint_bytes = std::size_t{256} << 20;
  /// The memory in which a bulk build, an index build or a query sorts, groups and joins before it uses
  /// temporary files.
  std::size_t sort_bytes = std::size_t{256} << 20;
  /// The order in which a session starts, until `SET axis_order` changes it. Nothing stored depends on it.
  AxisOrder axis_order = AxisOrder::srid_defined;
  /// The most threads that one query may use; 0 for as many as there are cores. Short queries start none.
  unsigned threads = 0;
};

}  // namespace hectare
