#include "engine/maintenance/salvaged_tables.hpp"

#include <algorithm>
#include <map>
#include <set>

#include "btree_rtree/btree/node.hpp"
#include "engine/catalog/descriptor.hpp"
#include "engine/maintenance/column_guesser.hpp"
#include "engine/rows/keys.hpp"

namespace hectare::engine {
namespace {

using btree_rtree::PageKind;
using btree_rtree::Salvage;
using btree_rtree::Trust;

/// Given a cell of a leaf, and whether every node on the way to it is certain.
using CellVisitor = std::function<void(std::string_view key, std::string_view value, bool is_certain)>;

// Returns whether the whole tree is certain. An outdated node may point anywhere, so levels must descend.
bool walk_salvaged_tree(const Salvage& source, PageNo page, bool is_certain, const CellVisitor& visit,
                        std::optional<unsigned> level = {}) {
  if (page == PageNo::none) return is_certain;
  const auto copy = source.find(page, PageKind::btree);
  if (!copy) return false;
  const btree_rtree::BTreeNode node(copy->bytes.data());
  if (!node.is_well_formed() || level.value_or(node.level()) != node.level()) return false;
  is_certain = is_certain && is_up_to_date(copy->trust);
  bool is_whole = is_certain;
  for (unsigned at = 0; at < node.count(); ++at) {
    if (node.level() == 0) {
      visit(node.key(at), node.value(at), is_certain);
    } else if (!walk_salvaged_tree(source, node.child(at), is_certain, visit, node.level() - 1)) {
      is_whole = false;
    }
  }
  return is_whole;
}

// Returns the least trust in any of its pages; none if the chain is broken.
std::optional<Trust> read_salvaged_chain(const Salvage& source, PageNo page, std::string& out) {
  out.clear();
  Trust trust = Trust::current;
  for (std::optional<std::size_t> expected; page != PageNo::none;) {
    const auto copy = source.find(page, PageKind::overflow);
    if (!copy) return std::nullopt;
    const btree_rtree::OverflowPage link = btree_rtree::parse_overflow_page(copy->bytes.data());
    if (expected.value_or(link.remaining) != link.remaining ||
        (link.next == PageNo::none) != (link.remaining == link.content.size())) {
      return std::nullopt;
    }
    out.append(link.content);
    trust = weaker_of(trust, copy->trust);
    expected = link.remaining - link.content.size();
    page = link.next;
  }
  return trust;
}

// Returns whether it is certain that these are all.
bool walk_salvaged_ids(const Salvage& source, const SalvagedTable& table,
                       const std::function<void(RowId, PageNo, bool is_certain)>& visit) {
  return walk_salvaged_tree(
      source, table.entry.roots.id_map, table.is_certain, [&](auto key, auto value, bool is_certain) {
        const bool is_id =
            !key.empty() && key.size() <= 1 + sizeof(RowId) && value.size() == address_value({}).size();
        if (is_id) visit(id_of_key(key), address_of_value(value).page, is_certain);
      });
}

class TableFinder {
 public:
  TableFinder(const Salvage& source, const std::function<void()>& poll) : source_(source), poll_(poll) {}

  SalvagedTables run() {
    read_header();
    read_catalog();
    if (!found_.knows_all_tables) search_for_descriptors();
    for (std::size_t table = 0; table < found_.tables.size(); ++table) read_directory(table);
    if (!incomplete_.empty() || !knows_all_schemas()) place_unlisted_pages();
    return std::move(found_);
  }

 private:
  /// A table whose directory is damaged, and the pages that its id map points to.
  struct Incomplete {
    std::size_t table;
    std::map<PageNo, bool> mapped = {};  ///< For each, whether the entry that points to it is certain.
    bool is_fully_mapped = false;
  };

  [[nodiscard]] bool knows_all_schemas() const {
    return found_.knows_all_tables && found_.lost_names.empty();
  }
  [[nodiscard]] bool is_free(PageNo page) const {
    return knows_free_pages_ && (free_.contains(page) || number_of(page) >= header_.page_limit);
  }

  void read_header() {
    const auto copy = source_.find(PageNo::header, PageKind::header);
    if (!copy) return;
    header_ = base::load<btree_rtree::HeaderPage>(copy->bytes.data() + btree_rtree::page_content_offset);
    knows_header_ = is_up_to_date(copy->trust);
    for (PageNo page = header_.free_list; page != PageNo::none;) {
      const auto list = source_.find(page, PageKind::free_list);
      if (!list || !is_up_to_date(list->trust) || !free_.insert(page).second) return;
      page =
          btree_rtree::read_free_list_page(list->bytes.data(), [&](PageNo listed) { free_.insert(listed); });
    }
    knows_free_pages_ = knows_header_;
  }

  [[nodiscard]] std::optional<std::pair<CatalogEntry, Trust>> read_descriptor(PageNo page) const {
    std::string bytes;
    const auto trust = read_salvaged_chain(source_, page, bytes);
    if (!trust || !may_be_descriptor(bytes)) return std::nullopt;
    try {
      CatalogEntry entry = decode_descriptor(bytes, page, source_.path());
      entry.schema.validate();
      return std::pair(std::move(entry), *trust);
    } catch (const Error&) {
      return std::nullopt;
    }
  }

  void read_catalog() {
    found_.knows_all_tables =
        walk_salvaged_tree(source_, header_.root, knows_header_, [&](auto name, auto value, bool is_certain) {
          if (!is_certain) return;
          auto found = read_descriptor(base::load<PageNo>(value.data()));
          if (found && base::equals_ignoring_case(found->first.schema.name, name)) {
            found_.tables.push_back({std::move(found->first), is_up_to_date(found->second)});
          } else {
            found_.lost_names.emplace_back(name);
          }
        });
  }

  void search_for_descriptors() {
    std::multimap<Trust, CatalogEntry> candidates;
    for (const PageNo page : source_.pages_of(PageKind::overflow)) {
      poll_();
      const auto first = source_.find(page, PageKind::overflow);
      if (is_free(page) || !may_be_descriptor(btree_rtree::parse_overflow_page(first->bytes.data()).content))
        continue;
      if (auto found = read_descriptor(page)) candidates.emplace(found->second, std::move(found->first));
    }
    for (auto& [trust, entry] : candidates) {
      const std::string name = entry.schema.name;
      const auto has_name = [&](const SalvagedTable& table) {
        return base::equals_ignoring_case(table.entry.schema.name, name);
      };
      if (std::ranges::any_of(found_.tables, has_name)) continue;
      found_.tables.push_back(
          {std::move(entry), trust == Trust::current || (trust == Trust::newest && knows_free_pages_)});
    }
  }

  /// Whether it is certain that a page is one of a table's, and has not been freed.
  enum class Ownership : std::uint8_t { certain, uncertain };
  static Ownership certain_if(bool condition) {
    return condition ? Ownership::certain : Ownership::uncertain;
  }

  void give(SalvagedTable& table, PageNo page, Ownership ownership) {
    listed_.insert(page);
    const auto copy = source_.find(page, PageKind::rows);
    if (!copy || copy->trust == Trust::outdated) return;
    if (ownership == Ownership::certain && is_up_to_date(copy->trust)) {
      table.certain_pages.push_back(page);
    } else {
      table.uncertain_pages.push_back(page);
    }
  }

  void read_directory(std::size_t at) {
    SalvagedTable& table = found_.tables[at];
    const bool is_whole = walk_salvaged_tree(
        source_, table.entry.roots.rows.directory, table.is_certain, [&](auto key, auto, bool is_certain) {
          poll_();
          if (const auto page = btree_rtree::row_page_of_key(key); page && is_certain)
            give(table, *page, Ownership::certain);
        });
    if (is_whole || table.entry.schema.view) return;
    Incomplete& hints = incomplete_.emplace_back(Incomplete{at});
    hints.is_fully_mapped = walk_salvaged_ids(
        source_, table, [&](RowId, PageNo page, bool is_certain) { hints.mapped[page] |= is_certain; });
  }

  [[nodiscard]] bool fits(PageNo page, const TableSchema& schema) const {
    bool all_fit = true;
    read_salvaged_rows(source_, page,
                       [&](std::string_view row, bool) { all_fit = all_fit && is_well_formed(schema, row); });
    return all_fit;
  }

  // Gives a page that no directory lists to the table whose id map points to it, or else to the only one
  // whose
  // columns fit its rows. Returns whether there is such a table.
  bool place(PageNo page) {
    std::vector<const Incomplete*> mapping;
    std::vector<const Incomplete*> fitting;
    for (const Incomplete& candidate : incomplete_) {
      const auto mapped = candidate.mapped.find(page);
      if (mapped != candidate.mapped.end() && mapped->second) {
        give(found_.tables[candidate.table], page, Ownership::certain);
        return true;
      }
      if (candidate.is_fully_mapped || !fits(page, found_.tables[candidate.table].entry.schema)) continue;
      fitting.push_back(&candidate);
      if (mapped != candidate.mapped.end()) mapping.push_back(&candidate);
    }
    const auto& owners = mapping.size() == 1 ? mapping : fitting;
    if (owners.size() != 1) return false;
    // Unless every table is known, it may be another's that has the same columns.
    give(found_.tables[owners[0]->table], page,
         certain_if(knows_free_pages_ && fitting.size() == 1 && knows_all_schemas()));
    return true;
  }

  void place_unlisted_pages() {
    std::map<std::size_t, std::pair<ColumnGuesser, SalvagedTable>> unknown;  // By the count of columns.
    for (const PageNo page : source_.pages_of(PageKind::rows)) {
      poll_();
      if (listed_.contains(page) || is_free(page) ||
          source_.find(page, PageKind::rows)->trust == Trust::outdated)
        continue;
      if (place(page)) continue;
      std::optional<std::size_t> width;
      read_salvaged_rows(source_, page, [&](std::string_view row, bool) {
        const auto fields = split_fields(row);
        if (fields.empty() || width.value_or(fields.size()) != fields.size()) return;
        width = fields.size();
        unknown[*width].first.add(fields);
      });
      if (width) give(unknown[*width].second, page, certain_if(knows_free_pages_));
    }
    for (auto& [width, group] : unknown) {
      auto& [guesser, table] = group;
      const bool is_named = unknown.size() == 1 && found_.knows_all_tables && found_.lost_names.size() == 1;
      table.entry.schema = guesser.schema(is_named ? found_.lost_names[0] : "lost_and_found");
      table.has_guessed_columns = true;
      found_.tables.push_back(std::move(table));
    }
  }

  const Salvage& source_;
  const std::function<void()>& poll_;
  btree_rtree::HeaderPage header_;
  bool knows_header_ = false;
  std::set<PageNo> free_;
  bool knows_free_pages_ = false;
  std::set<PageNo> listed_;
  std::vector<Incomplete> incomplete_;
  SalvagedTables found_;
};

}  // namespace

SalvagedTables find_tables(const Salvage& source, const std::function<void()>& poll) {
  return TableFinder(source, poll).run();
}

void read_salvaged_rows(const Salvage& source, PageNo page,
                        const std::function<void(std::string_view, bool)>& visit) {
  const auto copy = source.find(page, PageKind::rows);
  if (!copy) return;
  const btree_rtree::RowPage rows(copy->bytes.data());
  if (!rows.is_well_formed()) return;
  std::string large;
  for (unsigned slot = 0; slot < rows.slot_count(); ++slot) {
    if (!rows.holds(slot)) continue;
    const btree_rtree::RowCell cell = rows.cell(slot);
    if (!cell.overflows) {
      visit(cell.bytes, /*is_certain=*/true);
    } else if (const auto trust = read_salvaged_chain(source, base::load<PageNo>(cell.bytes.data()), large);
               trust && trust != Trust::outdated) {
      visit(large, is_up_to_date(*trust));
    }
  }
}

void read_salvaged_ids(const Salvage& source, const SalvagedTable& table,
                       const std::function<void(RowId, PageNo)>& visit) {
  walk_salvaged_ids(source, table, [&](RowId id, PageNo page, bool is_certain) {
    if (is_certain) visit(id, page);
  });
}

}  // namespace hectare::engine
