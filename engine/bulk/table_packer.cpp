#include "engine/bulk/table_packer.hpp"

#include <deque>

#include "btree_rtree/rtree/hilbert_packing.hpp"
#include "engine/rows/keys.hpp"
#include "engine/transactions/row_changes.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::BTreeBuilder;
using btree_rtree::load;
using btree_rtree::Rect;
using btree_rtree::RowAddress;

constexpr std::uint64_t rows_between_polls = 4096;
constexpr std::uint64_t id_sign_bit = std::uint64_t{1} << 63;

// Each sorted payload begins with a rectangle. This inverted one marks a row that has no bounding box.
constexpr Rect no_rect = {1, 1, 0, 0};

std::uint64_t sort_key_of(RowId id) { return static_cast<std::uint64_t>(id) ^ id_sign_bit; }

std::uint64_t sort_key_of(std::string_view key) {
  std::uint64_t head = 0;
  key.copy(reinterpret_cast<char*>(&head), sizeof head);
  return __builtin_bswap64(head);
}

// One run of TablePacker::pack. Rows are written first; each leaves an entry for the id map and the other
// indexes in their sorters.
class Packing {
 public:
  Packing(Pages& pages, const TableSchema& schema, const std::filesystem::path& folder,
          std::size_t memory_bytes, std::function<void()> step)
      : pages_(pages), schema_(schema), clustering_index_(schema.spatial_index()), step_(std::move(step)) {
    const std::size_t share = memory_bytes / (1 + schema.indexes.size() - (clustering_index_ ? 1 : 0));
    ids_.emplace(folder, share, base::ExternalSort::Ties::by_arrival);
    for (const IndexSchema& index : schema.indexes) {
      const bool spatial = index.kind == IndexKind::spatial;
      entries_.emplace_back(
          folder, share,
          spatial ? base::ExternalSort::Ties::by_arrival : base::ExternalSort::Ties::by_payload);
    }
    roots_.indexes.resize(schema.indexes.size());
  }

  TableRoots run(base::ExternalSort& rows, RowId next_id) {
    roots_.next_id = next_id;
    write_rows(rows);
    write_id_map();
    for (std::size_t at = 0; at < schema_.indexes.size(); ++at) {
      if (schema_.indexes[at].kind == IndexKind::spatial) {
        write_spatial_index(at);
      } else {
        write_btree_index(at);
      }
    }
    return roots_;
  }

 private:
  void write_rows(base::ExternalSort& rows) {
    btree_rtree::RowStoreBuilder store(pages_);
    btree_rtree::RTreePacker tree(pages_);
    const auto write = [&](const Rect& rect, std::string_view bytes) {
      const Record row(schema_, bytes);
      const btree_rtree::RTreeEntry entry = {rect, row.id(), store.add(bytes)};
      if (rect != no_rect) tree.add(entry);
      ids_->add(sort_key_of(entry.id), address_value(entry.address));
      for (std::size_t at = 0; at < schema_.indexes.size(); ++at) sort_index_entry(at, row, entry);
      ++roots_.row_count;
      step_();
    };
    btree_rtree::Tiler tiler(write);
    rows.drain([&](std::uint64_t, std::string_view payload) {
      const auto rect = load<Rect>(payload.data());
      payload.remove_prefix(sizeof rect);
      if (rect == no_rect) return write(rect, payload);
      tiler.add(rect, payload);
    });
    tiler.flush();
    roots_.rows = store.finish();
    if (clustering_index_) roots_.indexes[*clustering_index_].tree = tree.finish();
  }

  void sort_index_entry(std::size_t at, const Record& row, btree_rtree::RTreeEntry entry) {
    const IndexSchema& index = schema_.indexes[at];
    if (index.kind != IndexKind::spatial) {
      const std::string key = index_key(index, row);
      return entries_[at].add(sort_key_of(key), key);
    }
    const ColumnSchema& column = schema_.columns[index.parts[0].column];
    const ValueView geometry = row.value(index.parts[0].column);
    if (!geometry.is_null()) {
      const Srid held = roots_.indexes[at].srid;
      const Srid given = geometry.geometry().srid();
      if (has_srid_[at] && given != held) throw wrong_srid(column, held, given);
      roots_.indexes[at].record_srid(given);
      has_srid_[at] = true;
    }
    if (at != clustering_index_) entry.rect = rect_of_value(geometry).value_or(no_rect);
    if (entry.rect == no_rect) {
      entries_[at].add(sort_key_of(entry.id), base::bytes_of(entry));
    } else if (at != clustering_index_) {
      entries_[at].add(btree_rtree::hilbert_key(entry.rect), base::bytes_of(entry));
    }
  }

  void write_id_map() {
    BTreeBuilder tree(pages_);
    std::optional<RowId> last;
    ids_->drain([&](std::uint64_t key, std::string_view address) {
      const auto id = static_cast<RowId>(key ^ id_sign_bit);
      if (id == last) throw duplicate_id(schema_, id);
      tree.add(id_key(id), address);
      last = id;
      step_();
    });
    if (last) roots_.next_id = next_id_after(roots_.next_id, *last);
    roots_.id_map = tree.finish();
  }

  void write_spatial_index(std::size_t at) {
    BTreeBuilder empties(pages_);
    btree_rtree::RTreePacker tree(pages_);
    btree_rtree::Tiler tiler(
        [&](const Rect&, std::string_view bytes) { tree.add(load<btree_rtree::RTreeEntry>(bytes.data())); });
    entries_[at].drain([&](std::uint64_t, std::string_view bytes) {
      const auto entry = load<btree_rtree::RTreeEntry>(bytes.data());
      if (entry.rect == no_rect) return empties.add(id_key(entry.id), {});
      tiler.add(entry.rect, bytes);
      step_();
    });
    tiler.flush();
    if (at != clustering_index_) roots_.indexes[at].tree = tree.finish();
    roots_.indexes[at].empties = empties.finish();
  }

  void write_btree_index(std::size_t at) {
    const IndexSchema& index = schema_.indexes[at];
    BTreeBuilder tree(pages_);
    std::string values;
    std::vector<RowId> same_key;
    entries_[at].drain([&](std::uint64_t, std::string_view key) {
      tree.add(key, {});
      step_();
      if (index.kind != IndexKind::unique) return;
      if (values_of_index_key(key) != values) same_key.clear();
      values = values_of_index_key(key);
      check_unique(index, same_key, id_of_index_key(key));
    });
    roots_.indexes[at].tree = tree.finish();
  }

  Record row_of(RowId id, std::string& buffer) {
    const auto address = btree_rtree::BTree(pages_, roots_.id_map).find(id_key(id));
    return {schema_, btree_rtree::read_row(pages_, address_of_value(address.value()), buffer)};
  }

  // Equal index keys do not prove a duplicate: keys are lossy, and NULLs are distinct. So the rows are
  // compared.
  void check_unique(const IndexSchema& index, std::vector<RowId>& same_key, RowId id) {
    std::string buffer;
    std::string other_buffer;
    if (!same_key.empty()) {
      const Record row = row_of(id, buffer);
      if (has_null_part(index, row)) return;
      for (const RowId other : same_key)
        refuse_if_duplicate(schema_, index, row, row_of(other, other_buffer));
    }
    same_key.push_back(id);
  }

  Pages& pages_;
  const TableSchema& schema_;
  std::optional<std::size_t> clustering_index_;
  std::function<void()> step_;
  TableRoots roots_;
  std::array<bool, max_indexes> has_srid_ = {};  ///< Whether each index has met a geometry yet.
  std::optional<base::ExternalSort> ids_;
  std::deque<base::ExternalSort> entries_;
};

}  // namespace

TablePacker::TablePacker(const TableSchema& schema, const std::filesystem::path& folder,
                         std::size_t memory_bytes)
    : schema_(schema),
      clustering_index_(schema.spatial_index()),
      folder_(folder),
      memory_bytes_(memory_bytes),
      rows_(folder, memory_bytes / 4 * 3, base::ExternalSort::Ties::by_arrival) {}

void TablePacker::add(RowId id, std::string_view columns, const std::optional<Rect>& rect) {
  head_ = base::bytes_of(rect.value_or(no_rect));
  append_id(head_, id);
  rows_.add(rect ? btree_rtree::hilbert_key(*rect) : sort_key_of(id), head_, columns);
}

void TablePacker::add(const Record& row) {
  const auto rect = clustering_index_
                        ? rect_of_value(row.value(schema_.indexes[*clustering_index_].parts[0].column))
                        : std::nullopt;
  add(row.id(), row.bytes().substr(static_cast<std::size_t>(row.bytes()[0])), rect);
}

void TablePacker::add_all(const TableState& table, const std::function<void()>& poll) {
  btree_rtree::RowScan scan(table.pages(), table.roots.rows);
  while (const auto bytes = scan.next()) {
    add(Record(schema_, *bytes));
    if (size() % rows_between_polls == 0) poll();
  }
}

TableRoots TablePacker::pack(Pages& pages, RowId next_id, const std::function<void(double)>& progress) {
  const std::uint64_t passes = 2 + schema_.indexes.size() - (clustering_index_ ? 1 : 0);
  const auto steps = static_cast<double>(size() * passes);
  std::uint64_t done = 0;
  const auto step = [&] {
    if (++done % rows_between_polls == 0) progress(static_cast<double>(done) / steps);
  };
  return Packing(pages, schema_, folder_, memory_bytes_ / 4, step).run(rows_, next_id);
}

void TablePacker::drain(const std::function<void(const Record&)>& take) {
  rows_.drain(
      [&](std::uint64_t, std::string_view payload) { take(Record(schema_, payload.substr(sizeof(Rect)))); });
}

}  // namespace hectare::engine
