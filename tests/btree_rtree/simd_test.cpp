#include "btree_rtree/rtree/simd.hpp"

#include <gtest/gtest.h>

#include <fstream>
#include <iterator>
#include <set>
#include <string>

namespace hectare::btree_rtree {
namespace {

/// Empty if it is not known.
std::string widest_instruction_set() {
#ifdef __aarch64__
  return "NEON";  // Every ARM64 processor has it. An emulator would show its host's /proc/cpuinfo.
#else
  std::ifstream cpuinfo("/proc/cpuinfo");
  const std::set<std::string> flags(std::istream_iterator<std::string>(cpuinfo), {});
  if (flags.contains("avx512vl")) return "AVX-512";
  if (flags.contains("avx2")) return "AVX2";
  return flags.contains("sse4_2") ? "SSE4" : "";
#endif
}

TEST(Simd, TheWidestInstructionSetOfTheProcessorRuns) {
  const std::string widest = widest_instruction_set();
  if (widest.empty()) GTEST_SKIP() << "it needs ARM64, or x86 with SSE4";

  simd::use_scalar_code(true);
  EXPECT_NE(simd::target(), widest);
  simd::use_scalar_code(false);
  EXPECT_EQ(simd::target(), widest);
}

}  // namespace
}  // namespace hectare::btree_rtree
