#include "engine/catalog/catalog.hpp"

#include "engine/catalog/descriptor.hpp"

namespace hectare::engine {

using btree_rtree::BTree;
using btree_rtree::BTreeCursor;
using btree_rtree::load;

CatalogEntry Catalog::read(PageNo descriptor) const {
  std::string bytes;
  btree_rtree::read_overflow(pages_, descriptor, bytes);
  return decode_descriptor(bytes, descriptor, pages_.store().path());
}

std::optional<CatalogEntry> Catalog::find(std::string_view name) const {
  const auto value = BTree(pages_, root_).find(base::lowercase(name));
  if (!value) return std::nullopt;
  return read(load<PageNo>(value->data()));
}

std::vector<std::string> Catalog::names() const {
  std::vector<std::string> all;
  for (BTreeCursor cursor(pages_, root_); cursor.valid(); cursor.next()) {
    all.push_back(read(load<PageNo>(cursor.value().data())).schema.name);
  }
  return all;
}

PageNo Catalog::add(const TableSchema& schema, const TableRoots& roots) {
  const PageNo descriptor = btree_rtree::write_overflow(pages_, encode_descriptor(schema, roots));
  BTree(pages_, root_).put(base::lowercase(schema.name), base::bytes_of(descriptor));
  pages_.set_root(root_);
  return descriptor;
}

void Catalog::remove(std::string_view name, PageNo descriptor) {
  btree_rtree::free_overflow(pages_, descriptor);
  forget(name);
}

void Catalog::forget(std::string_view name) {
  BTree(pages_, root_).erase(base::lowercase(name));
  pages_.set_root(root_);
}

void Catalog::save_roots(PageNo descriptor, const TableRoots& roots) {
  btree_rtree::patch_overflow(pages_, descriptor, encode_roots(roots));
}

void Catalog::walk(const btree_rtree::PageVisitor& visit) const {
  BTree(pages_, root_).walk(visit);
  for (BTreeCursor cursor(pages_, root_); cursor.valid(); cursor.next()) {
    btree_rtree::walk_overflow(pages_, load<PageNo>(cursor.value().data()), visit);
  }
}

}  // namespace hectare::engine
