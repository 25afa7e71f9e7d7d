#include "btree_rtree/pager/versions/dirty_pages.hpp"

#include <atomic>

namespace hectare::btree_rtree {
namespace {

std::uint64_t new_identity() {
  static std::atomic<std::uint64_t> last = 0;
  return ++last;
}

}  // namespace

DirtyPages::DirtyPages() : identity_(new_identity()) {}

DirtyPages DirtyPages::successor() const {
  DirtyPages next;
  next.root_ = root_;
  next.top_shift_ = top_shift_;
  next.size_ = size_;
  return next;
}

DirtyPages DirtyPages::fork() {
  identity_ = new_identity();
  return successor();
}

DirtyPages::Node& DirtyPages::own(std::shared_ptr<void>& link) const {
  const auto* const shared = static_cast<const Node*>(link.get());
  if (shared == nullptr || shared->owner != identity_) {
    auto copy = shared != nullptr ? std::make_shared<Node>(*shared) : std::make_shared<Node>();
    copy->owner = identity_;
    copy->own_slots = 0;
    link = std::move(copy);
  }
  return *static_cast<Node*>(link.get());
}

void DirtyPages::set(PageNo page, std::shared_ptr<void> buffer, Buffer kind) {
  const bool is_own = kind == Buffer::own;
  const std::uint64_t number = number_of(page);
  while (number >> top_shift_ >= fan_out) {
    std::shared_ptr<void> parent;
    Node& node = own(parent);
    node.slots[0] = std::move(root_);
    root_ = std::move(parent);
    top_shift_ += bits;
  }
  Node* node = &own(root_);
  for (unsigned shift = top_shift_; shift > 0; shift -= bits)
    node = &own(node->slots[(number >> shift) % fan_out]);

  const unsigned slot = number % fan_out;
  if (!node->slots[slot]) ++size_;
  node->slots[slot] = std::move(buffer);
  node->own_slots = (node->own_slots & ~(std::uint64_t{1} << slot)) | std::uint64_t{is_own} << slot;
}

char* DirtyPages::put(PageNo page, std::shared_ptr<void> buffer) {
  char* const bytes = static_cast<char*>(buffer.get());
  set(page, std::move(buffer), Buffer::own);
  return bytes;
}

// The pointer owns nothing, and only has the address of the mark.
void DirtyPages::discard(PageNo page) { set(page, {std::shared_ptr<void>(), &freed_mark}, Buffer::shared); }

void DirtyPages::changes_since(const DirtyPages& ancestor, const Visitor& visit) const {
  if (root_) visit_changes(*static_cast<const Node*>(root_.get()), 0, top_shift_, ancestor, visit);
}

DirtyPages DirtyPages::rebased(const DirtyPages& ancestor, const DirtyPages& base) const {
  DirtyPages rest = base.successor();
  changes_since(ancestor, [&](PageNo page, const char*, const char*) {
    rest.set(page, leaf_of(page)->slots[number_of(page) % fan_out], Buffer::shared);
  });
  return rest;
}

void DirtyPages::visit_changes(const Node& node, std::uint64_t first, unsigned shift,
                               const DirtyPages& ancestor, const Visitor& visit) const {
  const Node* const old = shift <= ancestor.top_shift_ ? ancestor.node_at(first, shift) : nullptr;
  for (std::uint64_t slot = 0; slot < fan_out; ++slot) {
    const void* const after = node.slots[slot].get();
    const void* const before = old != nullptr ? old->slots[slot].get() : nullptr;
    if (after == before || after == nullptr) continue;
    if (shift > 0) {
      visit_changes(*static_cast<const Node*>(after), first + (slot << shift), shift - bits, ancestor, visit);
    } else {
      visit(static_cast<PageNo>(first + slot), static_cast<const char*>(before),
            static_cast<const char*>(after));
    }
  }
}

}  // namespace hectare::btree_rtree
