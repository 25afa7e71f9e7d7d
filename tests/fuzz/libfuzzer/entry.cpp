// libFuzzer's way in. HECTARE_FUZZ names the target.
#include <cstdint>
#include <cstdlib>

#include "tests/fuzz/targets/targets.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const char* const target = std::getenv("HECTARE_FUZZ");
  hectare::test::fuzz(target != nullptr ? target : "", {reinterpret_cast<const char*>(data), size});
  return 0;
}
