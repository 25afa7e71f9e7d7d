// The bytes of a table's descriptor: its roots, its schema as format 1 knew it, and a trailer.
//
// The trailer holds every schema fact that came after format 1, as tagged entries. A fact that has its
// default value is left out, so a descriptor of format 1 is simply one with an empty trailer. A tag that this
// version does not know is refused, since ignoring a constraint or a key encoding would damage the table.
// To store a new fact, add a tag in descriptor.cpp and a row in docs/file-format.md.
#pragma once

#include "engine/catalog/catalog.hpp"

namespace hectare::engine {

/// The first part of a descriptor. Its size depends only on the number of indexes.
std::string encode_roots(const TableRoots& roots);
std::string encode_descriptor(const TableSchema& schema, const TableRoots& roots);
/// A quick test of the first page's worth of some bytes, for salvage.
bool may_be_descriptor(std::string_view bytes);
/// `page` and `path` say where the bytes came from. Throws `corrupt` or `newer_format`.
CatalogEntry decode_descriptor(std::string_view bytes, PageNo page, const std::string& path);

}  // namespace hectare::engine
