#include "sql/messages.hpp"

#include <algorithm>
#include <vector>

#include "base/text/ascii.hpp"
#include "base/text/utf8.hpp"

namespace hectare::sql {
namespace {

/// Damerau-Levenshtein distance: insertions, deletions, substitutions and swaps of adjacent bytes.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const std::size_t width = b.size() + 1;
  std::vector<std::size_t> costs((a.size() + 1) * width);
  const auto cost = [&](std::size_t i, std::size_t j) -> std::size_t& { return costs[i * width + j]; };
  for (std::size_t i = 0; i <= a.size(); ++i) {
    for (std::size_t j = 0; j <= b.size(); ++j) {
      if (i == 0 || j == 0) {
        cost(i, j) = i + j;
        continue;
      }
      const std::size_t replace = cost(i - 1, j - 1) + (a[i - 1] != b[j - 1] ? 1 : 0);
      cost(i, j) = std::min({cost(i - 1, j) + 1, cost(i, j - 1) + 1, replace});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        cost(i, j) = std::min(cost(i, j), cost(i - 2, j - 2) + 1);
      }
    }
  }
  return costs.back();
}

}  // namespace

std::string in_quotes(std::string_view text) {
  const std::string_view shown = base::first_characters(text.substr(0, 320), 80);
  return "'" + std::string(shown) + (shown.size() < text.size() ? "...'" : "'");
}

std::string suggestion(std::string_view name, std::span<const std::string_view> candidates) {
  constexpr std::size_t longest_name = 256;
  if (name.size() > longest_name) return {};
  const std::string typed = base::lowercase(name);
  std::size_t best_distance = std::min<std::size_t>(3, (name.size() + 1) / 3) + 1;
  std::string_view best;
  for (const std::string_view candidate : candidates) {
    if (candidate.size() >= name.size() + best_distance) continue;
    const std::size_t distance = edit_distance(typed, base::lowercase(candidate));
    if (distance < best_distance) {
      best_distance = distance;
      best = candidate;
    }
  }
  return best.empty() ? std::string() : "; did you mean " + in_quotes(best) + "?";
}

}  // namespace hectare::sql
