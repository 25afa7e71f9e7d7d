// hectare::load_file and load_rows: check the options, open the input, and run the loader in a transaction.
#include <algorithm>
#include <chrono>

#include <hectare/io.hpp>

#include "api/handles.hpp"
#include "base/os/floating_point.hpp"
#include "base/os/paths.hpp"
#include "base/scope_exit.hpp"
#include "geom/srs/srs.hpp"
#include "io/load/encoder.hpp"
#include "io/load/loader.hpp"
#include "io/load/target_database.hpp"
#include "io/support/messages.hpp"

namespace hectare::io {
namespace {

/// "My roads.csv.gz" gives My_roads, which SQL takes without quotes.
std::string default_table_name(const std::filesystem::path& file, const LoadOptions& options) {
  std::string name = options.layer;
  if (name.empty()) {
    if (file == "-") throw_misuse("standard input has no name; give the table one with --table");
    std::filesystem::path path = base::absolute_path(file).lexically_normal();
    if (!path.has_filename()) path = path.parent_path();
    const std::string extension = lowercase(path.extension().native());
    name = (extension == ".gz" || extension == ".zip" ? path.stem() : path).stem();
  }
  const auto needs_quotes = [](char c) {
    const bool is_ascii = static_cast<unsigned char>(c) < 0x80;
    return is_ascii && !base::is_letter(c) && !base::is_digit(c);
  };
  std::ranges::replace_if(name, needs_quotes, '_');
  return name;
}

std::string default_table_name(const RowFeed& feed, const LoadOptions& options) {
  if (feed.name.empty()) throw_misuse("the rows have no name; give the table one with --table");
  return default_table_name(feed.name, options);
}

void check_options(const LoadOptions& options) {
  for (const std::optional<Srid> srid : {options.srid, options.to_srid}) {
    if (srid && geom::find_srs(*srid) == nullptr) {
      throw_misuse(srid_label(*srid) + " is neither 0 nor a geographic or projected EPSG system");
    }
  }
  if (options.to_srid == 0U) throw_misuse("nothing can be reprojected to SRID 0; --srid 0 relabels");
  if (options.x_column.empty() != options.y_column.empty())
    throw_misuse("--x and --y must be given together");
  if (!options.x_column.empty() && !options.geometry_column.empty())
    throw_misuse("give either --geometry or --x and --y");
  if (options.memory_bytes < (8 << 20)) throw_misuse("--memory must be at least 8M");
  if (options.decimal_mark != 0 && options.decimal_mark != '.' && options.decimal_mark != ',')
    throw_misuse("--decimal must be '.' or ','");
  if (std::string_view("\"\r\n").find(options.delimiter) != std::string_view::npos)
    throw_misuse("--delimiter cannot be a quote or a line end");
}

/// A file that is open and has had its first chunk read. That happens before the write lock is taken, so that
/// a file which is missing or unreadable, or a pipe which is slow to start, holds up no other writer.
class PendingLoad {
 public:
  /// `Input` is a path or a RowFeed.
  template <class Input>
  PendingLoad(const std::filesystem::path& database, const Input& input, const LoadOptions& options,
              std::optional<base::Interruption> interruption)
      : monitor_(options.on_progress, interruption), context_{options, base::folder_of(database), monitor_} {
    check_options(options);
    if (options.table.empty()) context_.options.table = default_table_name(input, options);
    source_ = open_source(input, context_);
    inference_ = infer_from_first_chunk(*source_, context_.options);
  }

  /// Leaves the commit to the caller.
  void run(engine::Transaction& transaction) {
    const base::ScopeExit stop_polling([&] { transaction.on_progress({}); });
    transaction.on_progress([this] { monitor_.check(); });
    result_ = load_source(*source_, std::move(*inference_), context_, transaction);
    monitor_.check_now();
  }

  Summary summary() {
    const std::chrono::duration<double> taken = std::chrono::steady_clock::now() - start_;
    Summary& summary = result_.summary;
    summary.text = (result_.appended ? "Appended " : "Loaded ") + plural(summary.rows, "row") +
                   (result_.appended ? " to " : " into ") + in_quotes(summary.table) + " in " +
                   format_fixed(taken.count(), 2) + " s, " +
                   (result_.srid ? srid_label(*result_.srid) : "without geometry");
    return std::move(summary);
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  ProgressMonitor monitor_;
  /// The load can be cancelled while it waits for a lock, too.
  base::WaitPollScope polled_waits_{[this] { monitor_.check(); }};
  ReadContext context_;
  std::unique_ptr<FeatureSource> source_;
  std::optional<SchemaInference> inference_;
  LoadResult result_;
};

template <class Input>
Summary load_into_open(const Database& database, const Input& input, const LoadOptions& options) {
  const base::DefaultFloatingPoint arithmetic;
  const detail::Connection& connection = *detail::Access::connection(database);
  PendingLoad load(connection.path, input, options, connection.watch_interrupts());
  if (const std::shared_ptr<engine::Transaction> open = connection.session.transaction()) {
    if (!open->writable())
      throw Error(ErrorCode::read_only, "A read-only transaction cannot change the database");
    open->atomically([&] { load.run(*open); });
  } else {
    const std::unique_ptr<engine::Transaction> own = connection.engine.write();
    load.run(*own);
    own->commit();
  }
  return load.summary();
}

template <class Input>
Summary load_into_path(const std::filesystem::path& database, const Input& input,
                       const LoadOptions& options) {
  const base::DefaultFloatingPoint arithmetic;
  PendingLoad load(database, input, options, std::nullopt);
  TargetDatabase target(database);
  load.run(target.transaction());
  target.commit();
  return load.summary();
}

}  // namespace
}  // namespace hectare::io

namespace hectare {

Summary load_file(const Database& database, const std::filesystem::path& file, const LoadOptions& options) {
  return io::load_into_open(database, file, options);
}

Summary load_file(const std::filesystem::path& database, const std::filesystem::path& file,
                  const LoadOptions& options) {
  return io::load_into_path(database, file, options);
}

Summary load_rows(const Database& database, const RowFeed& rows, const LoadOptions& options) {
  return io::load_into_open(database, rows, options);
}

Summary load_rows(const std::filesystem::path& database, const RowFeed& rows, const LoadOptions& options) {
  return io::load_into_path(database, rows, options);
}

}  // namespace hectare
