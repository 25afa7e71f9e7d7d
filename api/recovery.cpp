#include <hectare/recovery.hpp>

#include "base/os/floating_point.hpp"
#include "base/text/text.hpp"
#include "engine/maintenance/maintenance.hpp"

namespace hectare {

RecoveryReport recover(const std::filesystem::path& damaged, const std::filesystem::path& target,
                       const std::function<void()>& poll) {
  const base::DefaultFloatingPoint arithmetic;
  return engine::recover(damaged, target, poll);
}

std::vector<std::string> RecoveryReport::lines() const {
  std::vector<std::string> all;
  for (const RecoveredTable& table : tables) {
    std::string line = table.name + ": " + base::plural(table.rows, "row") + " saved, ";
    line += table.lost_rows ? base::plural(*table.lost_rows, "row") + " lost" : "an unknown number lost";
    if (table.uncertain_rows > 0) {
      line += "; table " + table.uncertain_table + " has " +
              base::plural(table.uncertain_rows, "uncertain row") +
              ", which may have been changed or deleted since";
    }
    all.push_back(std::move(line));
  }
  all.insert(all.end(), notes.begin(), notes.end());
  if (complete) all.emplace_back("Everything was saved.");
  return all;
}

}  // namespace hectare
