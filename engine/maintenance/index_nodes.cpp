#include "engine/maintenance/index_nodes.hpp"

#include "btree_rtree/rtree/node.hpp"
#include "engine/transactions/transaction_state.hpp"

namespace hectare::engine {
namespace {

void visit_subtree(Pages& pages, PageNo page, const IndexNodeVisitor& visit) {
  const btree_rtree::RTreeNode& node = btree_rtree::read_node(pages, page);
  if (!visit(node.level, btree_rtree::box_around(node.summary(page).rect)) || node.level == 0) return;
  for (unsigned at = 0; at < node.count; ++at) {
    if (btree_rtree::read_node(pages, node.page[at]).level + 1 != node.level)
      throw pages.damaged(node.page[at], "is at the wrong depth in its R-tree");
    visit_subtree(pages, node.page[at], visit);
  }
}

}  // namespace

void visit_index_nodes(const Table& table, std::size_t index, const IndexNodeVisitor& visit) {
  Pages& pages = table.state().pages();
  const PageNo root = table.state().roots.indexes.at(index).tree;
  if (root != PageNo::none) visit_subtree(pages, root, visit);
}

}  // namespace hectare::engine
