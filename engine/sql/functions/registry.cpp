#include "engine/sql/functions/registry.hpp"

#include <algorithm>
#include <string>
#include <unordered_map>

#include "engine/sql/functions/groups.hpp"

namespace hectare::sql {
namespace {

std::string folded(std::string_view name) {
  std::string out(name);
  for (char& c : out) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c;
  return out;
}

}  // namespace

std::span<const FunctionGroup> function_groups() {
  static const std::vector<FunctionGroup> groups = {
      // Shapes.
      format_functions(),
      constructor_functions(),
      accessor_functions(),
      operation_functions(),

      // Relations and distances.
      relation_functions(),
      box_relation_functions(),
      distance_functions(),

      // General.
  };
  return groups;
}

std::vector<std::string_view> names_of(const Function& function) {
  std::vector<std::string_view> names = {function.name};
  for (std::string_view rest = function.aliases; !rest.empty();) {
    const std::size_t end = std::min(rest.find(' '), rest.size());
    names.push_back(rest.substr(0, end));
    rest.remove_prefix(std::min(end + 1, rest.size()));
  }
  return names;
}

const Function* find_function(std::string_view name) {
  static const auto by_name = [] {
    std::unordered_map<std::string, const Function*> map;
    for (const FunctionGroup& group : function_groups()) {
      for (const Function& function : group.functions) {
        for (const std::string_view each : names_of(function)) map.emplace(folded(each), &function);
      }
    }
    return map;
  }();
  const auto found = by_name.find(folded(name));
  return found == by_name.end() ? nullptr : found->second;
}

}  // namespace hectare::sql
