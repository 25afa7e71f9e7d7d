#!/usr/bin/env bash
# Runs tests under a sanitizer, with assertions. Further arguments go to ctest.
#
#   tests/sanitize.sh address   the quick suites under AddressSanitizer and UndefinedBehaviorSanitizer, in build-asan/
#   tests/sanitize.sh thread    the suites that start threads under clang's ThreadSanitizer, in build-tsan/
set -euo pipefail
cd "$(dirname "$0")/.."

case ${1:-} in
  address)
    preset=asan
    selection=(--label-exclude slow)
    export LSAN_OPTIONS=suppressions=$PWD/tests/leak_suppressions.txt:print_suppressions=0
    ;;
  thread)
    preset=tsan
    selection=(--label-regex threads)
    tools/setup.sh --install clang-19 libclang-rt-19-dev llvm-19
    # The crash tests fork while threads run. The child starts its own, and can never join its parent's.
    export TSAN_OPTIONS=halt_on_error=1:die_after_fork=0:report_thread_leaks=0
    ;;
  *)
    echo "usage: tests/sanitize.sh address|thread [ARGUMENTS OF CTEST]" >&2
    exit 2
    ;;
esac

tools/setup.sh tests
cmake --preset "$preset" -DCMAKE_CXX_COMPILER_LAUNCHER=ccache --log-level=WARNING >/dev/null
cmake --build --preset "$preset" --parallel "$(nproc)" >&2
status=0
ctest --test-dir "build-$preset" --parallel "$(nproc)" --output-on-failure --no-tests=error --timeout 900 \
  "${selection[@]}" "${@:2}" || status=$?
tests/skips/report.py "build-$preset"
exit "$status"
