// Sizes and shapes. The checker is in check.cpp, and copying in backup.cpp.
#include "engine/maintenance/maintenance.hpp"

#include "btree_rtree/pager/lmdb/interface.hpp"
#include "btree_rtree/rtree/rtree.hpp"
#include "btree_rtree/rtree/simd.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {
namespace {

constexpr std::uint64_t stored_page_bytes = btree_rtree::lmdb::file_page_bytes;

double fill_of(const btree_rtree::Usage& usage) {
  return usage.pages == 0 ? 0
                          : static_cast<double>(usage.used_bytes) /
                                static_cast<double>(usage.pages * btree_rtree::page_bytes);
}

}  // namespace

TableStatistics table_stats(const Table& table) {
  Pages& pages = table.state().pages();
  TableRoots roots = table.state().roots;
  std::uint64_t bytes = 0;
  const auto count = [&](PageNo) { bytes += stored_page_bytes; };
  TableStatistics stats;
  stats.row_fill = fill_of(btree_rtree::RowStore(pages, roots.rows).walk(count));
  stats.row_bytes = std::exchange(bytes, 0);
  btree_rtree::BTree(pages, roots.id_map).walk(count);
  stats.id_map_bytes = std::exchange(bytes, 0);
  for (std::size_t at = 0; at < roots.indexes.size(); ++at) {
    const btree_rtree::Usage usage =
        walk_index(pages, table.schema().indexes[at].kind, roots.indexes[at], count);
    const IndexSchema& index = table.schema().indexes[at];
    stats.indexes.push_back({index.name, index.kind == IndexKind::spatial, usage.height,
                             std::exchange(bytes, 0), fill_of(usage)});
  }
  return stats;
}

FileStatistics file_stats(const Engine& engine) {
  const auto snapshot = engine.read();
  Pages& pages = snapshot->state().pages();
  const btree_rtree::FileState state = engine.store().main_file().state();
  const btree_rtree::HeaderPage header = pages.header();
  const std::uint64_t file_bytes = engine.store().file_bytes();
  // Besides the pages in use, the file holds LMDB's tree and a little room to work in.
  const std::uint64_t used = header.page_limit - header.free_pages + state.old_versions;
  const std::uint64_t spare = std::max(file_bytes / stored_page_bytes, used) - used;
  const std::uint64_t overhead = std::min(spare, used / 64 + 32);
  const std::uint64_t free = std::max(spare - overhead, std::min<std::uint64_t>(spare, header.free_pages));
  return {state.format,
          file_bytes,
          free * stored_page_bytes,
          pages.log_bytes(),
          pages.last_commit(),
          state.old_versions * stored_page_bytes,
          engine.store().checkpoint_error()};
}

std::string_view simd_target() { return btree_rtree::simd::target(); }

}  // namespace hectare::engine
