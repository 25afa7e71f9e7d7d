#include "btree_rtree/pager/files/page_table.hpp"

namespace hectare::btree_rtree {
namespace {

FileState state_of_transaction(lmdb::TreeReader& tree, const std::string& path) {
  const FileState state = read_state(tree, path);
  if (state.transaction != tree.meta().transaction) {
    throw base::damage(path, "LMDB's meta page at byte " + std::to_string(tree.meta().offset()) +
                                 " leads to the wrong tree");
  }
  return state;
}

}  // namespace

PageTable::PageTable(const base::File& file, const lmdb::Meta& meta, const PageTable* earlier)
    : file_(file),
      tree_(std::in_place, file, meta),
      state_(state_of_transaction(*tree_, file.path())),
      meta_(meta),
      file_bytes_(tree_->file_bytes()),
      arrays_(state_.page_limit * (sizeof(const char*) + sizeof(Location))) {
  // Any later tree comes from a writer that audited this one.
  if (earlier == nullptr && meta.main.depth > 1) tree_->refuse_free_leaves();
  if (earlier != nullptr && earlier->map_->size() >= file_bytes_) {
    map_ = earlier->map_;
    return;
  }
  // A map keeps its descriptor's locks alive, and a forked child inherits the map. So it is made through a
  // descriptor of its own, which has no locks.
  const auto unlocked = base::File::try_open(base::reopening_path(file), base::Open::read);
  const base::File& mapped = unlocked ? *unlocked : file;
  // Room to grow, unless address space is short.
  auto map = base::Mapping::read_only(mapped, file_bytes_ + file_bytes_ / 2 + (1 << 20));
  if (!map) map = base::Mapping::read_only(mapped, file_bytes_);
  if (!map) throw base::system_error(map.error(), "map", file.path());
  map_ = std::make_shared<const base::Mapping>(std::move(*map));
}

bool PageTable::is_newest() const { return lmdb::is_newest(file_, meta_); }

std::atomic<const char*>* PageTable::verified() const {
  return reinterpret_cast<std::atomic<const char*>*>(arrays_.data());
}

PageTable::Location* PageTable::locations() const {
  return reinterpret_cast<Location*>(arrays_.data() + state_.page_limit * sizeof(const char*));
}

// A tree is not pinned, so what was read from it counts only if it is still intact afterwards. If it is not,
// the newest tree takes its place, since that too leads to every pinned version.
lmdb::TreeReader::Leaf PageTable::read_leaf(const lmdb::Key& key) {
  for (;;) {
    try {
      auto leaf = tree_->leaf_for(key);
      if (lmdb::is_intact(file_, tree_->meta())) return leaf;
    } catch (const Error&) {
      if (lmdb::is_intact(file_, tree_->meta())) throw;
    }
    // Reading twice rules out a meta page that was being written.
    lmdb::Meta meta = lmdb::read_newest_meta(file_);
    for (lmdb::Meta before; before != meta;) {
      before = meta;
      meta = lmdb::read_newest_meta(file_);
    }
    if (meta.transaction <= tree_->meta().transaction)
      throw base::damage(file_.path(), "it was overwritten while it was open");
    tree_.emplace(file_, meta);
  }
}

PageTable::Location PageTable::location_of(const lmdb::Entry& entry) {
  const bool is_tombstone = entry.value_bytes == 0 && entry.key.version != 0;
  if (is_tombstone) return {absent, entry.key.version};
  return {entry.value_bytes == page_bytes ? entry.value_offset : wrong_size, entry.key.version};
}

// Finds the page's newest version that is no newer than this transaction, and on the way notes those of the
// other pages in the leaf. If the leaf begins among the page's later versions, the search goes on in the one
// before.
void PageTable::read_leaf_of(std::uint64_t page) {
  Location* const all = locations();
  for (lmdb::Key key = {page, state_.transaction}; all[page].offset == not_looked_up;) {
    const auto leaf = read_leaf(key);
    for (const auto& entry : leaf.entries) {
      // The leaf's last page may have later versions in the next leaf.
      const bool is_settled = entry.key.page == page || entry.key.page < leaf.high.page;
      if (!is_settled || entry.key.version > state_.transaction || entry.key.page >= state_.page_limit)
        continue;
      Location& location = all[entry.key.page];
      if (location.offset != not_looked_up && location.version > entry.key.version) continue;
      location = location_of(entry);
    }
    if (all[page].offset != not_looked_up) return;
    if (leaf.low.page < page || leaf.low.version == 0) all[page] = {absent, 0};
    key = {page, leaf.low.version - 1};
  }
}

PageTable::Location PageTable::locate(PageNo page) {
  if (page == PageNo::none || number_of(page) >= state_.page_limit) return {absent, 0};
  const base::MutexLock lock(mutex_);
  read_leaf_of(number_of(page));
  return locations()[number_of(page)];
}

const char* PageTable::fetch(PageNo page) {
  const Location location = locate(page);
  if (location.offset == absent) return nullptr;
  if (location.offset > file_bytes_ - page_bytes) {
    throw base::damage(file_.path(),
                       name_of(page) + " lies past the file's end, at byte " + std::to_string(file_bytes_));
  }
  const char* const bytes = map_->data() + location.offset;
  if (location.offset == wrong_size ||
      load<std::uint64_t>(bytes) != keyed_checksum({number_of(page), location.version}, bytes))
    throw base::damage(file_.path(), name_of(page) + " fails its checksum");
  verified()[number_of(page)].store(bytes, std::memory_order_relaxed);
  return bytes;
}

}  // namespace hectare::btree_rtree
