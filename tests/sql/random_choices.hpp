// The draws that the generators of queries are made of.
#pragma once

#include <random>
#include <string>
#include <vector>

namespace hectare::test {

class RandomChoices {
 protected:
  explicit RandomChoices(std::mt19937_64& random) : random_(random) {}

  int below(int bound) { return static_cast<int>(random_() % static_cast<unsigned>(bound)); }
  bool one_in(int chances) { return below(chances) == 0; }
  std::string pick(const std::vector<std::string>& options) { return options[random_() % options.size()]; }

 private:
  std::mt19937_64& random_;
};

}  // namespace hectare::test
