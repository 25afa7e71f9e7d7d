#include "btree_rtree/btree/btree.hpp"

#include <algorithm>
#include <utility>

#include "base/assert.hpp"

namespace hectare::btree_rtree {
namespace {

using base::bytes_of;

// Splits a full node: moves its upper cells to an empty one, and inserts a new cell at position `at`.
void split(BTreeNodeEditor left, BTreeNodeEditor right, const char* left_bytes, unsigned at,
           std::string_view key, std::string_view value, bool at_right_edge) {
  right.reset(left.level());
  // Ascending keys would otherwise leave every page half empty.
  if (at_right_edge) {
    right.append(key, value);
    return;
  }
  const PageBuffer copy(left_bytes);
  const BTreeNode old(copy.data());
  const std::size_t half = (old.used_bytes() + BTreeNode::cost_of(key, value)) / 2;
  left.reset(old.level());
  const auto place = [&](std::string_view cell_key, std::string_view cell_value) {
    BTreeNodeEditor& side = left.used_bytes() < half ? left : right;
    side.append(cell_key, cell_value);
  };
  for (unsigned index = 0; index <= old.count(); ++index) {
    if (index == at) place(key, value);
    if (index < old.count()) place(old.key(index), old.value(index));
  }
}

// Visits a subtree, checking that its keys ascend and lie between its parent's separators.
struct Walk {
  Pages& pages;
  const PageVisitor& visit;
  Usage usage;

  void node(PageNo page, unsigned level, std::string_view low, std::optional<std::string_view> high) {
    const BTreeNode here(pages.read(page, PageKind::btree));
    visit(page);
    if (!here.is_well_formed() || here.level() != level)
      throw pages.damaged(page, "is not a sound B-tree node");
    ++usage.pages;
    usage.used_bytes += here.used_bytes();
    for (unsigned index = 0; index < here.count(); ++index) {
      const std::string_view key = here.key(index);
      const auto next = index + 1 < here.count() ? here.key(index + 1) : high;
      if (key < low || (next && key >= *next)) throw pages.damaged(page, "has B-tree keys out of order");
      if (level > 0) node(here.child(index), level - 1, key, next);
    }
  }
};

}  // namespace

BTreePath::BTreePath(Pages& pages, PageNo root, std::string_view key) {
  if (root != PageNo::none) descend(pages, root, key);
}

void BTreePath::descend(Pages& pages, PageNo page, std::string_view key) {
  for (;;) {
    if (size == max_height) throw pages.damaged(page, "lies too deep in its B-tree");
    const char* const bytes = pages.read(page, PageKind::btree);
    const BTreeNode node(bytes);
    steps[size++] = {page, bytes, node.locate(key)};
    if (node.level() == 0) return;
    page = node.child(last().index);
  }
}

double BTreePath::fraction_before() const {
  double fraction = 0;
  for (unsigned depth = size; depth-- > 0;) {
    fraction = (steps[depth].index + fraction) / std::max(BTreeNode(steps[depth].bytes).count(), 1U);
  }
  return fraction;
}

namespace {

bool leads_to(const BTreePath& path, std::string_view key) {
  if (path.size == 0) return false;
  const BTreeNode leaf(path.last().bytes);
  return path.last().index < leaf.count() && leaf.key(path.last().index) == key;
}

}  // namespace

std::optional<std::string_view> BTree::find(std::string_view key) const {
  const BTreePath path(pages_, root_, key);
  if (!leads_to(path, key)) return std::nullopt;
  return BTreeNode(path.last().bytes).value(path.last().index);
}

void BTree::put(std::string_view key, std::string_view value) {
  HECTARE_ASSERT(key.size() <= max_key_bytes && value.size() <= UINT8_MAX);
  if (root_ == PageNo::none) {
    const auto [page, bytes] = pages_.allocate(PageKind::btree);
    BTreeNodeEditor(bytes).reset(0);
    root_ = page;
  }
  BTreePath path(pages_, root_, key);
  if (leads_to(path, key))
    BTreeNodeEditor(pages_.write(path.last().page, PageKind::btree)).remove(path.last().index);
  insert(path, key, value);
}

void BTree::insert(BTreePath& path, std::string_view key, std::string_view value) {
  const BTreePath::Step step = path.steps[--path.size];
  char* const bytes = pages_.write(step.page, PageKind::btree);
  BTreeNodeEditor node(bytes);
  if (node.has_room(key, value)) {
    node.insert(step.index, key, value);
    return;
  }
  bool at_right_edge = step.index == node.count();
  for (unsigned depth = 0; depth < path.size; ++depth) {
    at_right_edge =
        at_right_edge && path.steps[depth].index + 1 == BTreeNode(path.steps[depth].bytes).count();
  }
  const auto [right, right_bytes] = pages_.allocate(PageKind::btree);
  split(node, BTreeNodeEditor(right_bytes), bytes, step.index, key, value, at_right_edge);
  const std::string_view separator = BTreeNode(right_bytes).key(0);
  if (path.size > 0) {
    ++path.last().index;
    insert(path, separator, bytes_of(right));
    return;
  }
  const auto [top, top_bytes] = pages_.allocate(PageKind::btree);
  BTreeNodeEditor parent(top_bytes);
  parent.reset(node.level() + 1);
  parent.append({}, bytes_of(step.page));
  parent.append(separator, bytes_of(right));
  root_ = top;
}

// Moves the cells of child `left + 1` into child `left`. False if there is no such child, or they do not fit.
bool BTree::merge_children(PageNo parent, unsigned left) {
  const BTreeNode above(pages_.read(parent, PageKind::btree));
  if (left + 1 >= above.count()) return false;
  const PageNo kept = above.child(left);
  const PageNo emptied = above.child(left + 1);
  const BTreeNode from(pages_.read(emptied, PageKind::btree));
  if (BTreeNode(pages_.read(kept, PageKind::btree)).used_bytes() + from.used_bytes() > BTreeNode::capacity)
    return false;
  BTreeNodeEditor to(pages_.write(kept, PageKind::btree));
  for (unsigned index = 0; index < from.count(); ++index) to.append(from.key(index), from.value(index));
  pages_.free(emptied);
  BTreeNodeEditor(pages_.write(parent, PageKind::btree)).remove(left + 1);
  return true;
}

// Removes a root that is an empty leaf or has one child.
void BTree::shrink_root() {
  while (root_ != PageNo::none) {
    const BTreeNode top(pages_.read(root_, PageKind::btree));
    if (top.count() > (top.level() > 0 ? 1U : 0U)) return;
    const PageNo old_root = root_;
    root_ = top.level() > 0 ? top.child(0) : PageNo::none;
    pages_.free(old_root);
  }
}

bool BTree::erase(std::string_view key) {
  BTreePath path(pages_, root_, key);
  if (!leads_to(path, key)) return false;
  BTreeNodeEditor(pages_.write(path.last().page, PageKind::btree)).remove(path.last().index);
  for (; path.size > 1; --path.size) {
    if (BTreeNode(pages_.read(path.last().page, PageKind::btree)).used_bytes() >= BTreeNode::capacity / 3)
      return true;
    const BTreePath::Step& parent = path.steps[path.size - 2];
    if (parent.index == 0 || !merge_children(parent.page, parent.index - 1))
      merge_children(parent.page, parent.index);
  }
  shrink_root();
  return true;
}

Usage BTree::walk(const PageVisitor& visit) const {
  if (root_ == PageNo::none) return {};
  const unsigned level = BTreeNode(pages_.read(root_, PageKind::btree)).level();
  Walk walk{pages_, visit, {.height = level + 1}};
  walk.node(root_, level, {}, std::nullopt);
  return walk.usage;
}

void BTreeBuilder::add(unsigned level, std::string_view key, std::string_view value) {
  if (level == open_.size()) {
    open_.push_back(std::make_unique<PageBuffer>());
    BTreeNodeEditor(open_[level]->data()).reset(level);
    if (level > 0) key = {};
  }
  BTreeNodeEditor node(open_[level]->data());
  HECTARE_ASSERT(node.count() == 0 || node.key(node.count() - 1) < key);
  if (!node.has_room(key, value)) {
    close(level);
    node.reset(level);
  }
  node.append(key, value);
}

PageNo BTreeBuilder::write(unsigned level) {
  const PageNo page = pages_.reserve();
  pages_.bulk_write(page, open_[level]->data());
  return page;
}

void BTreeBuilder::close(unsigned level) {
  const PageNo page = write(level);
  add(level + 1, BTreeNode(open_[level]->data()).key(0), bytes_of(page));
}

PageNo BTreeBuilder::finish() {
  if (open_.empty()) return PageNo::none;
  unsigned level = 0;
  for (; level + 1 < open_.size(); ++level) close(level);
  return write(level);
}

}  // namespace hectare::btree_rtree
