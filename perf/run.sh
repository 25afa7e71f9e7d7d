#!/usr/bin/env bash
# Installs the peers, runs each workload on them and on Hectare, checks that all give the same rows, and
# prints the table of ratios. It needs about 6 GB in $HECTARE_PERF_DIR (build/perf-data), on a real disk.
#
#   perf/run.sh            everything
#   perf/run.sh window     the workloads whose names match
set -euo pipefail
cd "$(dirname "$0")/.."

export HECTARE_PERF_DIR=${HECTARE_PERF_DIR:-$PWD/build/perf-data}
tools/setup.sh perf
python3 perf/make_data.py "$HECTARE_PERF_DIR" ../shared/data
rm -rf "$HECTARE_PERF_DIR/work"
mkdir "$HECTARE_PERF_DIR/work"
# Interleaving spreads any drift in the machine's speed over all contenders.
build/bin/hectare_benchmarks --benchmark_filter="${1:-.}" --benchmark_enable_random_interleaving=true \
  --benchmark_display_aggregates_only=true --benchmark_out="$HECTARE_PERF_DIR/results.json" >&2
rm -rf "$HECTARE_PERF_DIR/work"
python3 perf/report.py "$HECTARE_PERF_DIR/results.json" "$HECTARE_PERF_DIR/chart.svg"
