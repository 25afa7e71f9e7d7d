// Bindings of <hectare/io.hpp>. Options arrive as pairs of text, so the library alone knows which there are.
#include <hectare/io.hpp>

#include "base/files/scratch_folder.hpp"
#include "python/core/arrow_import.hpp"
#include "python/core/bindings.hpp"

namespace hectare::python {
namespace {

using Settings = std::vector<std::pair<std::string, std::string>>;
/// The name, type, declared type, SRID and native GeoArrow encoding of a column to be loaded.
using ColumnTuple = std::tuple<std::string, Type, std::string, std::optional<Srid>, std::uint32_t>;

nb::tuple summary_tuple(const Summary& summary) {
  nb::list notes;
  for (const std::string& note : summary.notes) notes.append(to_str(note));
  return nb::make_tuple(summary.rows, to_str(summary.table), to_str(summary.text), notes);
}

/// Runs Python's signal handlers and then `callback`, which may be None. Either cancels the work by raising.
ProgressHandler progress_handler(nb::handle callback) {
  return [callback](const Progress& progress) {
    const nb::gil_scoped_acquire gil;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    if (!callback.is_none()) callback(progress.stage, progress.rows, progress.fraction);
  };
}

template <class Options>
Options options_from(const Settings& settings, nb::handle on_progress) {
  Options options;
  for (const auto& [name, value] : settings) options.set(name, value);
  options.on_progress = progress_handler(on_progress);
  return options;
}

LoadOptions load_options(const Settings& settings, nb::handle on_progress, nb::handle on_bad_row) {
  auto options = options_from<LoadOptions>(settings, on_progress);
  if (on_bad_row.is_none()) return options;
  options.on_bad_row = [on_bad_row](std::string_view row) {
    const nb::gil_scoped_acquire gil;
    on_bad_row(to_str(row));
  };
  return options;
}

/// Runs `work` as a BlockingCall, and converts the Summary that it returns.
template <class Work>
nb::tuple summarize(const Database* database, const Work& work) {
  Summary summary;
  {
    const BlockingCall call(database);
    summary = work();
  }
  return summary_tuple(summary);
}

/// The rows of a Python iterator of Arrow record batches. It takes the GIL only to move to the next batch.
class BatchIterator {
 public:
  BatchIterator(nb::object batches, std::vector<std::uint32_t> geometry_types)
      : batches_(std::move(batches)), geometry_types_(std::move(geometry_types)) {}

  bool next(std::span<ValueView> row) {
    while (!reader_ || !reader_->next(row)) {
      if (!next_batch()) return false;
    }
    return true;
  }

 private:
  bool next_batch() {
    const nb::gil_scoped_acquire gil;
    reader_.reset();
    capsules_.reset();
    const nb::object batch = nb::steal(PyIter_Next(batches_.ptr()));
    if (PyErr_Occurred() != nullptr) throw nb::python_error();
    if (!batch.is_valid()) return false;
    capsules_ = batch.attr("__arrow_c_array__")();
    reader_.emplace(contents<ArrowSchema>(0, "arrow_schema"), contents<ArrowArray>(1, "arrow_array"),
                    geometry_types_);
    return true;
  }

  template <class Node>
  const Node& contents(std::size_t position, const char* name) const {
    const nb::object capsule = capsules_[position];
    const void* const pointer = PyCapsule_GetPointer(capsule.ptr(), name);
    if (pointer == nullptr) throw nb::python_error();
    return *static_cast<const Node*>(pointer);
  }

  nb::object batches_;
  std::vector<std::uint32_t> geometry_types_;
  nb::object capsules_;  ///< They own what the reader borrows.
  std::optional<ArrowBatchReader> reader_;
};

/// `target` is a Database, or the path of one that is created only if the load succeeds.
nb::tuple load_batches(nb::handle target, const std::string& name, const std::vector<ColumnTuple>& columns,
                       const std::string& crs, nb::object batches, const Settings& settings,
                       nb::handle on_progress, nb::handle on_bad_row) {
  RowFeed feed = {.name = name, .crs = crs};
  std::vector<std::uint32_t> geometry_types;
  for (const auto& [column, type, declared_type, srid, geometry_type] : columns) {
    feed.columns.push_back({column, type, declared_type, srid});
    geometry_types.push_back(geometry_type);
  }
  BatchIterator rows(std::move(batches), std::move(geometry_types));
  feed.next = [&rows](std::span<ValueView> row) { return rows.next(row); };
  const LoadOptions options = load_options(settings, on_progress, on_bad_row);
  if (nb::isinstance<Database>(target)) {
    const Database& database = nb::cast<const Database&>(target);
    return summarize(&database, [&] { return load_rows(database, feed, options); });
  }
  const auto path = nb::cast<std::filesystem::path>(target);
  return summarize(nullptr, [&] { return load_rows(path, feed, options); });
}

nb::tuple load_path(const Database& database, const std::filesystem::path& file, const Settings& settings,
                    nb::handle on_progress, nb::handle on_bad_row) {
  const LoadOptions options = load_options(settings, on_progress, on_bad_row);
  return summarize(&database, [&] { return load_file(database, file, options); });
}

nb::tuple export_path(const Database& database, const std::filesystem::path& file, const Settings& settings,
                      nb::handle on_progress) {
  const auto options = options_from<ExportOptions>(settings, on_progress);
  return summarize(&database, [&] { return export_file(database, file, options); });
}

nb::tuple plot_path(const Database& database, const std::filesystem::path& file, const std::string& table,
                    const std::string& query, bool index) {
  const PlotOptions options = {.table = table, .query = query, .index = index};
  return summarize(&database, [&] { return plot_file(database, file, options); });
}

}  // namespace

void bind_files(nb::module_& module) {
  nb::enum_<Type>(module, "Type")
      .value("integer", Type::integer)
      .value("real", Type::real)
      .value("text", Type::text)
      .value("blob", Type::blob)
      .value("geometry", Type::geometry);
  // nanobind refuses None for an argument unless it is told otherwise, and then wants all of them described.
  const nb::arg any;
  const auto callback = nb::arg().none();
  module.def("load_batches", &load_batches, any, any, any, any, any, any, callback, callback);
  module.def("load_file", &load_path, any, any, any, callback, callback);
  module.def("export_file", &export_path, any, any, any, callback);
  module.def("plot_file", &plot_path);
  module.def("identify_srid", &identify_srid, nb::call_guard<nb::gil_scoped_release>());
  nb::class_<base::ScratchFolder>(module, "ScratchFolder")
      .def_static("beside",
                  [](const std::filesystem::path& target) {
                    const BlockingCall call(nullptr);
                    return base::ScratchFolder::beside(target, ErrorCode::cannot_open);
                  })
      .def_prop_ro("path", &base::ScratchFolder::path)
      .def("close", &base::ScratchFolder::remove, nb::call_guard<nb::gil_scoped_release>());
}

}  // namespace hectare::python
