// The extension module: thin bindings of the public C++ API, on which the Python classes are built.
#include <map>

#include <hectare/hectare.hpp>

#include "python/core/arrow_export.hpp"
#include "python/core/bindings.hpp"

namespace hectare::python {
namespace {

using BoxTuple = std::tuple<double, double, double, double>;

BoxTuple to_tuple(const Box& box) { return {box.min_x, box.min_y, box.max_x, box.max_y}; }

void translate_error(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const Error& error) {
    // If Ctrl-C was the cause, Python's handler now raises KeyboardInterrupt.
    if (error.code() == ErrorCode::interrupted && PyErr_CheckSignals() != 0) return;
    const nb::object raised = nb::module_::import_("hectare._errors")
                                  .attr("from_code")(error.number(), to_str(error.what()), error.sqlstate());
    PyErr_SetObject(raised.type().ptr(), raised.ptr());
  }
}

Database open_database(const std::filesystem::path& path, OpenMode mode, std::int64_t timeout_ms,
                       std::optional<unsigned> threads) {
  Options options = {.mode = mode, .write_timeout = std::chrono::milliseconds(timeout_ms)};
  if (threads) options.threads = *threads;
  const BlockingCall call(nullptr);
  return Database::open(path, options);
}

/// It also reads the first row, so that `execute` raises most of the errors that a query can have.
std::shared_ptr<ResultSet> start_query(const Database& database, const Statement& statement,
                                       const nb::list& parameters) {
  const std::vector<Value> values = to_values(parameters);
  const BlockingCall call(&database);
  auto result = std::make_shared<ResultSet>(database, database.query(statement, values));
  ResultSet::Reader(*result).peek(0);
  return result;
}

/// The boxes of the deepest level of a table's R-tree that has at most `limit` nodes.
std::vector<BoxTuple> index_boxes(const Database& database, std::string_view table, std::size_t limit) {
  const BlockingCall call(&database);
  std::map<unsigned, std::vector<BoxTuple>> levels;
  database.read().table(table).visit_index([&](unsigned level, const Box& box) {
    levels[level].push_back(to_tuple(box));
    return levels[level].size() <= limit;
  });
  // A level below one that was cut short has more nodes than the limit too.
  for (const auto& [level, boxes] : levels) {
    if (boxes.size() <= limit) return boxes;
  }
  return {};
}

nb::list fetch_rows(ResultSet& result, std::size_t count, const nb::list& converters,
                    const nb::object& make_shapes, bool consume) {
  std::vector<OwnedRow> rows;
  {
    ResultSet::Reader reader(result);
    // All are read ahead first, so that none is lost if one fails.
    while (rows.size() < count && reader.peek(rows.size()) != nullptr)
      rows.push_back(*reader.peek(rows.size()));
    if (consume) {
      for (std::size_t i = 0; i < rows.size(); ++i) reader.next();
    }
  }
  return to_tuples(rows, converters, make_shapes);
}

nb::capsule stream_capsule(std::shared_ptr<ResultSet> result, bool read_whole) {
  const LookAhead look_ahead = read_whole ? LookAhead::unlimited : LookAhead::limited;
  auto stream = std::make_unique<ArrowArrayStream>(export_stream(std::move(result), look_ahead));
  return {stream.release(), "arrow_array_stream", [](void* pointer) noexcept {
            const std::unique_ptr<ArrowArrayStream> owned(static_cast<ArrowArrayStream*>(pointer));
            if (owned->release != nullptr) owned->release(owned.get());
          }};
}

void bind_geometry(nb::module_& module) {
  nb::class_<Geometry>(module, "Geometry")
      .def_static("from_wkb", [](const nb::bytes& wkb,
                                 Srid srid) { return Geometry::from_wkb({wkb.c_str(), wkb.size()}, srid); })
      .def("bounding_box", [](const Geometry& geometry) {
        const std::optional<Box> box = bounding_box(geometry);
        return box ? std::optional(to_tuple(*box)) : std::nullopt;
      });
  module.def("srid_name", &srid_name);
}

void bind_results(nb::module_& module) {
  nb::class_<ResultSet>(module, "ResultSet", nb::is_weak_referenceable())
      .def("columns",
           [](const ResultSet& result) {
             nb::list columns;
             for (const ColumnInfo& column : result.columns)
               columns.append(nb::make_tuple(to_str(column.name), to_str(column.declared_type)));
             return columns;
           })
      .def_ro("affected_rows", &ResultSet::affected_rows)
      .def_ro("insert_id", &ResultSet::insert_id)
      .def("fetch", &fetch_rows, nb::arg("count"), nb::arg("converters"), nb::arg("make_shapes"),
           nb::arg("consume"))
      .def("stream", &stream_capsule, nb::arg("read_whole"))
      .def("close", &ResultSet::close);
}

void bind_database(nb::module_& module) {
  nb::enum_<OpenMode>(module, "OpenMode")
      .value("create", OpenMode::create)
      .value("existing", OpenMode::existing)
      .value("read_only", OpenMode::read_only);
  nb::class_<Statement>(module, "Statement").def(nb::init<std::string_view>());
  nb::class_<Database>(module, "Database")
      .def_static("open", &open_database, nb::arg(), nb::arg(), nb::arg(), nb::arg().none())
      .def("query", &start_query)
      .def("in_transaction", &Database::in_transaction)
      .def("interrupt", [](const Database& database) { database.interrupt(); })
      .def("index_boxes", &index_boxes)
      .def("check",
           [](const Database& database) {
             const BlockingCall call(&database);
             return database.check();
           })
      .def("backup", [](const Database& database, const std::filesystem::path& target) {
        const BlockingCall call(&database);
        database.backup(target);
      });
}

}  // namespace
}  // namespace hectare::python

NB_MODULE(_core, module) {
  namespace python = hectare::python;
  // Connections that a program leaves open at its exit are no fault of the bindings.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(python::translate_error);
  module.attr("version") = hectare::version();
  python::bind_geometry(module);
  python::bind_results(module);
  python::bind_database(module);
  python::bind_files(module);
}
