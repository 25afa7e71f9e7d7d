#include "btree_rtree/rtree/rtree.hpp"

#include <tuple>

#include "base/assert.hpp"
#include "btree_rtree/rtree/node_split.hpp"
#include "btree_rtree/rtree/simd.hpp"

namespace hectare::btree_rtree {
namespace {

bool same(const RTreeEntry& a, const RTreeEntry& b) { return a.rect == b.rect && a.id == b.id; }

// Returns the entry whose area grows least. Ties go to the least growth of margin, then to the smallest box,
// and last to the nearest range of ids.
unsigned choose_subtree(const RTreeNode& node, const Rect& rect, IdBounds ids) {
  unsigned best = 0;
  constexpr float infinite = std::numeric_limits<float>::infinity();
  auto least = std::tuple(infinite, infinite, infinite, infinite);
  simd::least_enlargement(node, rect).for_each([&](unsigned at) {
    const Rect own = node.rect(at);
    const IdBounds own_ids = node.entry(at).ids(node.level);
    const auto cost = std::tuple(margin(unite(own, rect)) - margin(own), area(own), margin(own),
                                 std::max({own_ids.low - ids.low, ids.high - own_ids.high, 0.0F}));
    if (cost < least) {
      best = at;
      least = cost;
    }
  });
  return best;
}

}  // namespace

void RTree::Path::push(Pages& pages, Step step) {
  if (size == steps.size()) throw pages.damaged(step.page, "lies too deep in its R-tree");
  steps[size++] = step;
}

RTreeNode& RTree::write_node(PageNo page) {
  return *reinterpret_cast<RTreeNode*>(pages_.write(page, PageKind::rtree));
}

std::pair<PageNo, RTreeNode*> RTree::new_node(unsigned level) {
  const auto [page, bytes] = pages_.allocate(PageKind::rtree);
  auto* const node = reinterpret_cast<RTreeNode*>(bytes);
  node->level = static_cast<std::uint8_t>(level);
  return {page, node};
}

RTree::Path RTree::choose_node(const Rect& rect, IdBounds ids, unsigned level) {
  if (root_ == PageNo::none) root_ = new_node(0).first;
  Path path;
  for (PageNo page = root_;;) {
    const RTreeNode& node = read_node(pages_, page);
    const unsigned index = node.level > level ? choose_subtree(node, rect, ids) : 0;
    path.push(pages_, {page, index});
    if (node.level <= level) return path;
    page = node.page[index];
  }
}

void RTree::insert(const Rect& rect, std::int64_t id, const RowPlacer& place) {
  RTreeEntry entry = {rect, id, {}};
  Path path = choose_node(rect, entry.ids(0), 0);
  const RTreeNode& leaf = write_node(path.steps[path.size - 1].page);
  entry.address = place({leaf.page, leaf.count});
  add_or_split(path, entry);
}

void RTree::insert(const RTreeEntry& entry, unsigned level) {
  Path path = choose_node(entry.rect, entry.ids(level), level);
  add_or_split(path, entry);
}

void RTree::add_or_split(Path& path, const RTreeEntry& entry) {
  HECTARE_ASSERT(path.size > 0);
  const PageNo page = path.steps[--path.size].page;
  RTreeNode& node = write_node(page);
  // Whether or not the node splits, the ancestors gain exactly this entry, so they can be enlarged first.
  enlarge_ancestors(path, entry.rect, entry.ids(node.level));
  if (node.count < max_entries) {
    node.append(entry);
    return;
  }

  OverflowingNode entries;
  for (unsigned at = 0; at < max_entries; ++at) entries[at] = node.entry(at);
  entries.back() = entry;
  const auto moves = quadratic_split(entries, node.level);
  const auto [sibling_page, sibling] = new_node(node.level);
  node.count = 0;
  for (unsigned at = 0; at < entries.size(); ++at) {
    RTreeNode& side = moves[at] ? *sibling : node;
    side.append(entries[at]);
  }
  HECTARE_ASSERT(node.count >= min_entries && sibling->count >= min_entries);

  if (path.size == 0) {
    root_ = new_node(node.level + 1U).first;
    write_node(root_).count = 1;
    path.push(pages_, {root_, 0});
  }
  const Path::Step parent = path.steps[path.size - 1];
  write_node(parent.page).set(parent.index, node.summary(page));
  add_or_split(path, sibling->summary(sibling_page));
}

void RTree::enlarge_ancestors(const Path& path, const Rect& rect, IdBounds ids) {
  for (unsigned depth = path.size; depth > 0; --depth) {
    const auto [page, index] = path.steps[depth - 1];
    const RTreeEntry old = read_node(pages_, page).entry(index);
    const auto wider = RTreeEntry::of_child(old.address.page, unite(old.rect, rect), unite(old.ids(1), ids));
    if (same(old, wider)) return;
    write_node(page).set(index, wider);
  }
}

bool RTree::find_leaf(Path& path, PageNo page, const Rect& point, std::int64_t id) {
  const RTreeNode& node = read_node(pages_, page);
  bool found = false;
  simd::intersecting(node, point).for_each([&](unsigned at) {
    if (found) return;
    const IdBounds ids = node.entry(at).ids(node.level);
    const auto wanted = static_cast<float>(id);
    if (node.level == 0 ? node.id[at] != id : wanted < ids.low || wanted > ids.high) return;
    path.push(pages_, {page, at});
    found = node.level == 0 || find_leaf(path, node.page[at], point, id);
    if (!found) --path.size;
  });
  return found;
}

bool RTree::erase(const Rect& rect, std::int64_t id) {
  Path path;
  // Every ancestor of the entry contains its centre, and a search for a point visits fewer nodes.
  const Rect centre = {centre_x(rect), centre_y(rect), centre_x(rect), centre_y(rect)};
  if (root_ == PageNo::none || !find_leaf(path, root_, centre, id)) return false;
  const auto [leaf, index] = path.steps[path.size - 1];
  write_node(leaf).remove(index);
  condense_tree(path);
  return true;
}

void RTree::condense_tree(Path& path) {
  std::vector<std::pair<RTreeEntry, unsigned>> orphans;
  for (; path.size > 1; --path.size) {
    const PageNo page = path.steps[path.size - 1].page;
    const auto [parent, index] = path.steps[path.size - 2];
    const RTreeNode& node = read_node(pages_, page);
    if (node.count >= min_entries) {
      const RTreeEntry summary = node.summary(page);
      if (same(summary, read_node(pages_, parent).entry(index))) break;
      write_node(parent).set(index, summary);
      continue;
    }
    for (unsigned at = 0; at < node.count; ++at) orphans.emplace_back(node.entry(at), node.level);
    pages_.free(page);
    write_node(parent).remove(index);
  }
  // The highest orphans are reinserted first, so that the lower ones can go into their subtrees.
  for (; !orphans.empty(); orphans.pop_back()) insert(orphans.back().first, orphans.back().second);
  while (root_ != PageNo::none) {
    const RTreeNode& top = read_node(pages_, root_);
    if (top.count > (top.level > 0 ? 1 : 0)) break;
    const PageNo old_root = root_;
    root_ = top.level > 0 ? top.page[0] : PageNo::none;
    pages_.free(old_root);
  }
}

void RTree::walk_node(PageNo page, const NodeVisitor& visit, Usage& usage) const {
  const RTreeNode& node = read_node(pages_, page);
  const unsigned least_in_root = node.level > 0 ? 2 : 1;
  const unsigned least = page == root_ ? least_in_root : min_entries;
  if (node.count < least || node.count > max_entries) {
    throw pages_.damaged(page, "is an R-tree node with " + std::to_string(node.count) + " entries");
  }
  visit(page, node);
  ++usage.pages;
  usage.used_bytes += node.count * page_bytes / max_entries;
  for (unsigned at = 0; node.level > 0 && at < node.count; ++at) {
    const RTreeNode& child = read_node(pages_, node.page[at]);
    if (child.level + 1 != node.level)
      throw pages_.damaged(node.page[at], "is at the wrong depth in its R-tree");
    walk_node(node.page[at], visit, usage);
    if (!same(node.entry(at), child.summary(node.page[at]))) {
      throw pages_.damaged(page, "has wrong bounds for its child, " + name_of(node.page[at]));
    }
  }
}

Usage RTree::walk(const NodeVisitor& visit) const {
  if (root_ == PageNo::none) return {};
  Usage usage = {.height = read_node(pages_, root_).level + 1U};
  walk_node(root_, visit, usage);
  return usage;
}

}  // namespace hectare::btree_rtree
