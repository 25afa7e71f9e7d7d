#include "python/core/arrow_export.hpp"

#include <algorithm>
#include <array>
#include <set>

#include "base/bytes.hpp"
#include "python/core/arrow_column.hpp"

namespace hectare::python {
namespace {

constexpr std::int64_t batch_rows = 65'536;
/// A row has at most 1 GiB, so a batch that ends at this size never overflows its 32-bit offsets.
constexpr std::size_t batch_bytes = std::size_t{32} << 20;
constexpr std::size_t look_ahead_bytes = std::size_t{64} << 20;

/// The type that holds the values of both, if there is one; else the first. A real holds an integer, text
/// holds a number, and a blob holds any of those.
Type wider_type(Type a, Type b) {
  if (a == Type::null) return b;
  if (a == Type::geometry || b == Type::geometry) return a;
  for (const Type type : {Type::blob, Type::text, Type::real}) {
    if (a == type || b == type) return type;
  }
  return Type::integer;
}

std::size_t memory_of(const OwnedRow& row) {
  std::size_t bytes = row.size() * sizeof(Value);
  for (const Value& value : row) {
    if (value.type() == Type::text) bytes += value.text().size();
    if (value.type() == Type::blob) bytes += value.blob().size();
    if (value.type() == Type::geometry) bytes += value.geometry().wkb().size();
  }
  return bytes;
}

/// Fills in the types and SRIDs that only the values can tell.
std::vector<ColumnInfo> resolve_columns(ResultSet& result, LookAhead look_ahead) {
  std::vector<ColumnInfo> columns = result.columns;
  std::vector<std::size_t> unresolved;
  for (std::size_t i = 0; i < columns.size(); ++i) {
    if (columns[i].type == Type::null || (columns[i].type == Type::geometry && !columns[i].srid))
      unresolved.push_back(i);
  }
  ResultSet::Reader reader(result);
  std::size_t bytes = 0;
  for (std::size_t position = 0; !unresolved.empty(); ++position) {
    if (look_ahead == LookAhead::limited && bytes >= look_ahead_bytes) break;
    const OwnedRow* const row = reader.peek(position);
    if (row == nullptr) break;
    bytes += memory_of(*row);
    for (const std::size_t i : unresolved) {
      const Value& value = (*row)[i];
      columns[i].type = wider_type(columns[i].type, value.type());
      if (value.type() == Type::geometry) columns[i].srid = value.geometry().srid();
    }
    // The first geometry that is not empty settles its column. Any other column may still widen.
    std::erase_if(unresolved, [&](std::size_t i) {
      return (*row)[i].type() == Type::geometry && !(*row)[i].geometry().empty();
    });
  }
  return columns;
}

/// A join may give two columns one name, which most consumers refuse. The later ones get _1, _2 and so on.
void make_names_unique(std::vector<ColumnInfo>& columns) {
  std::set<std::string> taken;
  std::vector<ColumnInfo*> repeated;
  for (ColumnInfo& column : columns) {
    if (!taken.insert(column.name).second) repeated.push_back(&column);
  }
  for (ColumnInfo* const column : repeated) {
    const std::string stem = column->name + "_";
    for (int number = 1; !taken.insert(column->name).second; ++number)
      column->name = stem + std::to_string(number);
  }
}

/// What an ArrowSchema or an ArrowArray points to. A consumer may move a child out, so each has its own.
template <class Node>
struct NodeStorage {
  ~NodeStorage() {
    for (Node& child : children) {
      if (child.release != nullptr) child.release(&child);
    }
  }
  Node** child_pointers() {
    for (Node& child : children) pointers.push_back(&child);
    return pointers.data();
  }
  std::vector<Node> children;
  std::vector<Node*> pointers;
};

struct SchemaStorage : NodeStorage<ArrowSchema> {
  std::string format;
  std::string name;
  std::string metadata;
};

struct ArrayStorage : NodeStorage<ArrowArray> {
  std::optional<ArrowColumn> column;
  std::array<const void*, 3> buffers = {};
};

template <class Storage, class Node>
void release_node(Node* node) {
  delete static_cast<Storage*>(node->private_data);
  node->release = nullptr;
}

ArrowSchema schema_node(std::unique_ptr<SchemaStorage> storage) {
  return {.format = storage->format.c_str(),
          .name = storage->name.c_str(),
          .metadata = storage->metadata.empty() ? nullptr : storage->metadata.data(),
          .flags = arrow_flag_nullable,
          .n_children = std::ssize(storage->children),
          .children = storage->child_pointers(),
          .dictionary = nullptr,
          .release = release_node<SchemaStorage>,
          .private_data = storage.release()};
}

ArrowArray array_node(std::unique_ptr<ArrayStorage> storage, std::int64_t length, std::int64_t buffers) {
  return {.length = length,
          .null_count = storage->column ? storage->column->null_count : 0,
          .offset = 0,
          .n_buffers = buffers,
          .n_children = std::ssize(storage->children),
          .buffers = storage->buffers.data(),
          .children = storage->child_pointers(),
          .dictionary = nullptr,
          .release = release_node<ArrayStorage>,
          .private_data = storage.release()};
}

/// A count of pairs, and then each key and value after its length.
std::string encode_metadata(const ArrowField& field) {
  std::string bytes;
  const auto append_size = [&](std::size_t size) {
    base::append<std::int32_t>(bytes, static_cast<std::int32_t>(size));
  };
  if (!field.metadata.empty()) append_size(field.metadata.size());
  for (const auto& [key, value] : field.metadata) {
    append_size(key.size());
    bytes += key;
    append_size(value.size());
    bytes += value;
  }
  return bytes;
}

ArrowArray export_column(const ArrowField& field, ArrowColumn built) {
  auto storage = std::make_unique<ArrayStorage>();
  // A short string keeps its bytes inside itself, where they may not be aligned as Arrow wants.
  built.data.reserve(64);
  const ArrowColumn& column = storage->column.emplace(std::move(built));
  const void* const validity = column.null_count != 0 ? column.validity.data() : nullptr;
  int buffers = 0;  // An array of the null type has none.
  if (field.has_offsets()) {
    storage->buffers = {validity, column.offsets.data(), column.data.data()};
    buffers = 3;
  } else if (field.kind != ArrowField::Kind::null) {
    storage->buffers = {validity, column.data.data()};
    buffers = 2;
  }
  return array_node(std::move(storage), column.length, buffers);
}

struct StreamState {
  ArrowSchema schema() const {
    auto root = std::make_unique<SchemaStorage>();
    root->format = "+s";
    for (const ArrowField& field : fields) {
      auto child = std::make_unique<SchemaStorage>();
      child->format = field.format;
      child->name = field.name;
      child->metadata = encode_metadata(field);
      root->children.push_back(schema_node(std::move(child)));
    }
    return schema_node(std::move(root));
  }

  /// A released array marks the end.
  ArrowArray next_batch() const {
    ResultSet::Reader reader(*result);
    std::vector<ArrowColumn> columns(fields.begin(), fields.end());
    std::int64_t rows = 0;
    for (std::size_t bytes = 0; rows < batch_rows && bytes < batch_bytes; ++rows) {
      const std::span<const ValueView> row = reader.next();
      if (row.empty()) break;
      bytes = 0;
      for (std::size_t i = 0; i < columns.size(); ++i) {
        columns[i].append(row[i]);
        bytes += columns[i].data.size();
      }
    }
    if (rows == 0) return {};
    auto root = std::make_unique<ArrayStorage>();
    for (std::size_t i = 0; i < columns.size(); ++i)
      root->children.push_back(export_column(fields[i], std::move(columns[i])));
    return array_node(std::move(root), rows, 1);
  }

  std::shared_ptr<ResultSet> result;
  std::vector<ArrowField> fields;
  std::string error_message = {};
};

StreamState& state_of(const ArrowArrayStream* stream) {
  return *static_cast<StreamState*>(stream->private_data);
}

/// Runs a callback of the stream, which C code calls and so must not throw.
template <class Node, Node (StreamState::*Produce)() const>
int stream_callback(ArrowArrayStream* stream, Node* out) {
  StreamState& state = state_of(stream);
  try {
    *out = (state.*Produce)();
    return 0;
  } catch (const std::exception& error) {
    state.result->fail(std::current_exception());
    state.error_message = error.what();
    return arrow_stream_failure;
  }
}

}  // namespace

ArrowArrayStream export_stream(std::shared_ptr<ResultSet> result, LookAhead look_ahead) {
  std::vector<ColumnInfo> columns = resolve_columns(*result, look_ahead);
  make_names_unique(columns);
  return {.get_schema = stream_callback<ArrowSchema, &StreamState::schema>,
          .get_next = stream_callback<ArrowArray, &StreamState::next_batch>,
          .get_last_error = [](ArrowArrayStream* stream) { return state_of(stream).error_message.c_str(); },
          .release = release_node<StreamState>,
          .private_data = new StreamState{std::move(result), {columns.begin(), columns.end()}}};
}

}  // namespace hectare::python
