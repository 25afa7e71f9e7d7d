// The loader: a FeatureSource becomes a table, inside the caller's transaction.
//
// It is optimistic. The schema is inferred from the first chunk, and rows are encoded for that guess and fed
// to the bulk builder while inference goes on over every chunk. Most files are thus read once. If a later row
// changes the mapping, the builder is dropped, inference runs to the end of the file, and the file is read
// again.
//
// A bulk build cannot tell which row repeats a key. If one fails for such a reason, the file is read once
// more and inserted row by row, so that the bad row can be named or skipped.
//
// A table that replaces another is built under a temporary name and renamed last.
#pragma once

#include <hectare/io.hpp>

#include "engine/transaction.hpp"
#include "io/load/schema_inference.hpp"

namespace hectare::io {

struct LoadResult {
  Summary summary;  ///< All but its `text`.
  bool appended = false;
  std::optional<Srid> srid;  ///< None if the file has no geometry.
};

/// `inference` covers the first chunk, and the options name the table. If it throws, the caller must roll
/// back.
LoadResult load_source(FeatureSource& source, SchemaInference inference, const ReadContext& context,
                       engine::Transaction& transaction);

}  // namespace hectare::io
