// A suite that skips, for report_test.py to find. CTest does not run it by itself.
#include <gtest/gtest.h>

TEST(Archive, IsWrittenToTape) { GTEST_SKIP() << "it needs a tape drive"; }
