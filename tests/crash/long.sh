#!/usr/bin/env bash
# The long form of the crash suite. The seed is the first argument, or the time.
set -euo pipefail
cd "$(dirname "$0")/../.."

tools/setup.sh tests
HECTARE_SEED=${1:-$(date +%s)} HECTARE_KILLS=1000 HECTARE_IMAGES=10000 HECTARE_FAILURE_STRIDE=1 \
  HECTARE_FLIPS=1500 HECTARE_STEPS=1500 build/tests/test_crash
