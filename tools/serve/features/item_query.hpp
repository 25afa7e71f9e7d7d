// The parameters of a request for the items of a collection, and the test of a row against them.
#pragma once

#include <limits>
#include <optional>
#include <span>
#include <vector>

#include "tools/serve/http/http.hpp"
#include "tools/serve/layers/layer.hpp"
#include "tools/serve/limits.hpp"

namespace hectare::tools::serve {

/// Whether a column can be a filter. One that has the name of another parameter cannot.
bool is_filterable(const ColumnInfo& column);

struct PropertyFilter {
  std::size_t column;
  Value value;
};

class ItemQuery {
 public:
  /// Throws HttpError for a parameter that is unknown, repeated or malformed.
  ItemQuery(const Request& request, const Layer& layer);

  [[nodiscard]] bool matches_properties(std::span<const ValueView> row) const;
  /// Takes a geometry in map coordinates. As the standard requires, a feature without one matches any box.
  [[nodiscard]] bool matches_box(GeometryView geometry);

  std::size_t limit = default_page_features;
  RowId start = std::numeric_limits<RowId>::min();  ///< The least id of the page.
  std::optional<Box> box;                           ///< In map coordinates.
  std::vector<PropertyFilter> filters;

 private:
  std::optional<Geometry> box_outline_;  ///< Made when it is first needed.
};

}  // namespace hectare::tools::serve
