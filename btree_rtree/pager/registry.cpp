// The one PageStore that a process has for each open file.
#include <map>

#include "base/os/file_status.hpp"
#include "base/os/forks.hpp"
#include "btree_rtree/pager/page_store.hpp"

namespace hectare::btree_rtree {
namespace {

struct Registry {
  using Key = base::FileIdentity;
  base::ForkDetector fork_detector;
  base::ConditionVariable changed;
  /// An expired entry is a store that is opening or closing.
  std::map<Key, std::weak_ptr<PageStore>> stores HECTARE_GUARDED_BY(base::process_mutex());

  void remove(const Key& key) {
    const base::MutexLock lock(base::process_mutex());
    stores.erase(key);
    changed.notify_all();
  }
};

// A forked child starts a new one. None is destroyed, because a database in a static variable may close after
// this file's statics.
Registry& registry() {
  const base::MutexLock lock(base::process_mutex());
  static Registry* instance = nullptr;
  if (instance == nullptr || instance->fork_detector.is_inherited()) instance = new Registry;
  return *instance;
}

}  // namespace

std::shared_ptr<PageStore> PageStore::open(const std::filesystem::path& path, const Options& options) {
  base::reserve_standard_descriptors();
  const auto resolved =
      locate_database(path, options.mode == OpenMode::create ? IfMissing::create : IfMissing::fail,
                      Patience(options.write_timeout));
  const auto identity = base::FileIdentity::at(resolved.c_str());
  if (!identity) throw base::system_error(identity.error(), "open", path, ErrorCode::cannot_open);
  const Registry::Key key = *identity;

  Registry& all = registry();
  std::shared_ptr<PageStore> store;
  base::MutexLock lock(base::process_mutex());
  // This waits only for another thread to open or close the file, and that thread's waits have deadlines.
  while (all.stores.contains(key)) {
    store = all.stores[key].lock();
    if (store) break;
    all.changed.wait(lock);
  }
  if (!store) {
    all.stores[key] = {};
    lock.unlock();
    try {
      store.reset(new PageStore(resolved, options), [&all, key](PageStore* closing) {
        // A forked child must not close its parent's store, whose threads and locks it does not have.
        if (all.fork_detector.is_inherited()) return;
        delete closing;
        all.remove(key);
      });
    } catch (...) {
      all.remove(key);
      throw;
    }
    lock.lock();
    all.stores[key] = store;
    all.changed.notify_all();
  }
  if (options.mode != OpenMode::read_only) store->opened_for_writing_ = true;
  return store;
}

}  // namespace hectare::btree_rtree
