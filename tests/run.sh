#!/usr/bin/env bash
# Installs what is missing, builds, and runs the tests. Arguments go to ctest, as in `tests/run.sh -R crash`.
# It ends by listing the tests that were skipped. Where the variable CI is set, a skip is a failure.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/setup.sh tests
status=0
ctest --test-dir build --parallel "$(nproc)" --output-on-failure --timeout 900 "$@" || status=$?
tests/skips/report.py build
exit "$status"
