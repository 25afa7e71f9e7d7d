// The integrity checker. It walks every structure, marking each page's owner, and then compares each table's
// id map and indexes with its rows.
#include "base/checksum.hpp"
#include "base/interruption.hpp"
#include "btree_rtree/rtree/rtree.hpp"
#include "engine/maintenance/maintenance.hpp"
#include "engine/rows/keys.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::BTreeCursor;
using btree_rtree::RowAddress;

// An order-independent digest of a set of row ids. Each index entry is checked against its row, so equal
// digests show, in constant memory, that no row is missing from the index or listed twice.
struct IdDigest {
  std::uint64_t count = 0;
  std::uint64_t sum = 0;

  void add(RowId id) {
    ++count;
    sum += base::checksum(base::bytes_of(id), 0);
  }
  friend bool operator==(const IdDigest&, const IdDigest&) = default;
};

// Compares the id map and the indexes with the rows. The structures have been walked, so they are sound.
class ContentCheck {
 public:
  explicit ContentCheck(const TableState& table)
      : table_(table), pages_(table.pages()), schema_(*table.schema) {}

  void run() {
    schema_.validate();
    check_rows();
    check_id_map();
    for (std::size_t at = 0; at < schema_.indexes.size(); ++at) {
      const IndexSchema& index = schema_.indexes[at];
      const IndexRoots& roots = table_.roots.indexes[at];
      const IdDigest held =
          index.kind == IndexKind::spatial ? check_spatial(index, roots) : check_btree(index, roots);
      if (held != rows_) throw mismatch(roots.tree, "index '" + index.name + "'", held);
    }
  }

 private:
  [[nodiscard]] Error mismatch(PageNo root, const std::string& what, const IdDigest& held) const {
    return pages_.damaged(root, "heads " + what + ", whose " + std::to_string(held.count) +
                                    " entries are not the table's " + std::to_string(rows_.count) + " rows");
  }
  [[nodiscard]] Error wrong_entry(PageNo page, const IndexSchema& index, RowId id) const {
    return pages_.damaged(page,
                          "of index '" + index.name + "' has a wrong entry for row " + std::to_string(id));
  }
  Record row_at(RowAddress address) { return {schema_, btree_rtree::read_row(pages_, address, buffer_)}; }

  void check_rows() {
    btree_rtree::RowScan scan(pages_, table_.roots.rows);
    while (const auto bytes = scan.next()) {
      if (!is_well_formed(schema_, *bytes)) {
        throw pages_.damaged(scan.address().page,
                             "has a malformed row in slot " + std::to_string(scan.address().slot));
      }
      const RowId id = Record::id_of(*bytes);
      if (id >= table_.roots.next_id && id != std::numeric_limits<RowId>::max()) {
        throw pages_.damaged(table_.descriptor, "would give out id " + std::to_string(id) + " again");
      }
      rows_.add(id);
    }
    if (rows_.count != table_.roots.row_count) throw pages_.damaged(table_.descriptor, "miscounts the rows");
  }

  void check_id_map() {
    IdDigest held;
    for (BTreeCursor cursor(pages_, table_.roots.id_map); cursor.valid(); cursor.next()) {
      const RowId id = id_of_key(cursor.key());
      if (row_at(address_of_value(cursor.value())).id() != id) {
        throw pages_.damaged(table_.roots.id_map, "heads an id map that misplaces row " + std::to_string(id));
      }
      held.add(id);
    }
    if (held != rows_) throw mismatch(table_.roots.id_map, "the id map", held);
  }

  IdDigest check_spatial(const IndexSchema& index, IndexRoots roots) {
    IdDigest held;
    const auto expect = [&](PageNo page, const Record& row, RowId id,
                            const std::optional<btree_rtree::Rect>& rect) {
      const ValueView geometry = row.value(index.parts[0].column);
      if (row.id() != id || rect_of_value(geometry) != rect ||
          (!geometry.is_null() && geometry.geometry().srid() != roots.srid))
        throw wrong_entry(page, index, id);
      held.add(id);
    };
    btree_rtree::RTree(pages_, roots.tree).walk([&](PageNo page, const btree_rtree::RTreeNode& node) {
      for (unsigned at = 0; node.level == 0 && at < node.count; ++at) {
        expect(page, row_at(node.address(at)), node.id[at], node.rect(at));
      }
    });
    for (BTreeCursor cursor(pages_, roots.empties); cursor.valid(); cursor.next()) {
      const RowId id = id_of_key(cursor.key());
      expect(roots.empties, table_.indexed_row(id, buffer_), id, std::nullopt);
    }
    return held;
  }

  IdDigest check_btree(const IndexSchema& index, const IndexRoots& roots) {
    IdDigest held;
    std::string values;
    std::vector<RowId> same_key;
    std::string other_buffer;
    for (BTreeCursor cursor(pages_, roots.tree); cursor.valid(); cursor.next()) {
      const RowId id = id_of_index_key(cursor.key());
      const Record row = table_.indexed_row(id, buffer_);
      if (index_key(index, row) != cursor.key()) throw wrong_entry(roots.tree, index, id);
      held.add(id);
      if (index.kind != IndexKind::unique || has_null_part(index, row)) continue;
      if (values_of_index_key(cursor.key()) != values) same_key.clear();
      values = values_of_index_key(cursor.key());
      for (const RowId other : same_key)
        refuse_if_duplicate(schema_, index, row, table_.indexed_row(other, other_buffer));
      same_key.push_back(id);
    }
    return held;
  }

  const TableState& table_;
  Pages& pages_;
  const TableSchema& schema_;
  IdDigest rows_;
  std::string buffer_;
};

}  // namespace

std::vector<std::string> check(const Engine& engine) {
  std::vector<std::string> faults;
  // Runs one step, and notes what it throws as a fault. Returns whether it found none.
  const auto passes = [&](const std::string& subject, const std::function<void()>& step) {
    try {
      step();
      return true;
    } catch (const Error& error) {
      // These say nothing about the file.
      for (const ErrorCode code :
           {ErrorCode::out_of_memory, ErrorCode::lock_timeout, ErrorCode::interrupted}) {
        if (error.code() == code) throw;
      }
      faults.push_back(subject + error.what());
      return false;
    }
  };
  std::unique_ptr<Transaction> snapshot;
  if (!passes("", [&] { snapshot = engine.read(); })) return faults;
  Pages& pages = snapshot->state().pages();
  passes("", [&] { pages.audit_file(btree_rtree::Patience(engine.options().write_timeout)); });

  std::vector<bool> owned;
  const auto own = [&](PageNo page) {
    base::check_interruption();
    if (page == PageNo::none || number_of(page) >= owned.size())
      throw pages.damaged(page, "is past the last page");
    if (owned[number_of(page)]) throw pages.damaged(page, "has two owners");
    owned[number_of(page)] = true;
  };
  std::vector<std::string> names;
  const bool has_catalog = passes("", [&] {
    owned.resize(pages.header().page_limit);
    own(PageNo::header);
    Catalog(pages).walk(own);
    names = snapshot->table_names();
  });
  if (!has_catalog) return faults;
  passes("", [&] { pages.visit_free_pages(own); });
  for (const std::string& name : names) {
    passes("Table '" + name + "': ", [&] {
      const TableState& table = snapshot->table(name).state();
      walk_table(pages, *table.schema, table.roots, own);
      table.refuse_outdated_indexes();
      ContentCheck(table).run();
    });
  }
  for (std::uint32_t page = 1; faults.empty() && page < owned.size(); ++page) {
    if (!owned[page]) faults.emplace_back(pages.damaged(PageNo{page}, "is neither in use nor free").what());
  }
  return faults;
}

}  // namespace hectare::engine
