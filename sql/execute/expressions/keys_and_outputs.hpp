// Evaluates a row's sort keys and then its outputs, each expression once.
//
// A sort key that is given by an alias or a position is the output's own Expr, and several keys may name the
// same output. An Expr owns only its latest value, so evaluating it again would free the bytes that the first
// use still points at. A call such as UUID() would also give each use a different value.
#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "sql/bind/query.hpp"
#include "sql/execute/buffers/row_buffer.hpp"
#include "sql/execute/expressions/evaluate.hpp"

namespace hectare::sql {

class KeysAndOutputs {
 public:
  /// Both lists must outlive it.
  KeysAndOutputs(std::span<const SortKey> keys, std::span<const ExprPtr> outputs);

  /// The value of a key in the present row. `key_values` must hold those of the keys before it.
  [[nodiscard]] ValueView key(std::size_t position, RowView key_values) const {
    const std::size_t first = first_key_like_key_[position];
    return first < position ? key_values[first] : evaluate(*keys_[position].expr);
  }
  /// The value of an output in the present row. `key_values` must hold those of all the keys.
  [[nodiscard]] ValueView output(std::size_t position, RowView key_values) const {
    const std::size_t first = first_key_like_output_[position];
    return first != no_key ? key_values[first] : evaluate(*outputs_[position]);
  }

 private:
  static constexpr std::size_t no_key = SIZE_MAX;

  std::span<const SortKey> keys_;
  std::span<const ExprPtr> outputs_;
  // For each key and each output, the position of the first key that has the same Expr, or `no_key`.
  std::vector<std::size_t> first_key_like_key_;
  std::vector<std::size_t> first_key_like_output_;
};

}  // namespace hectare::sql
