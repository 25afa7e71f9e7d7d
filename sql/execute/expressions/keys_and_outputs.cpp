#include "sql/execute/expressions/keys_and_outputs.hpp"

namespace hectare::sql {

// A key that is no output has an Expr of its own, so only the outputs need be looked for.
KeysAndOutputs::KeysAndOutputs(std::span<const SortKey> keys, std::span<const ExprPtr> outputs)
    : keys_(keys),
      outputs_(outputs),
      first_key_like_key_(keys.size(), no_key),
      first_key_like_output_(outputs.size(), no_key) {
  for (std::size_t output = 0; output < outputs.size(); ++output) {
    std::size_t& first = first_key_like_output_[output];
    for (std::size_t key = 0; key < keys.size(); ++key) {
      if (keys[key].expr != outputs[output].get()) continue;
      if (first == no_key) first = key;
      first_key_like_key_[key] = first;
    }
  }
}

}  // namespace hectare::sql
