#!/usr/bin/env bash
# clang-format and clang-tidy on all C and C++, flake8 and mypy on all Python, and Biome on the map page.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/setup.sh lint

git ls-files -z '*.cpp' '*.hpp' '*.c' '*.h' | xargs -0 clang-format-19 --dry-run --Werror
git ls-files -z '*.py' | xargs -0 flake8
git ls-files -z '*.py' ':!tests/' | xargs -0 mypy --strict
(cd tools/serve/page/assets && npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings .)
# Every translation unit that the tests and the benchmarks are built from.
sed -n 's/^ *"file": "\(.*\)",\?$/\1/p' build-lint/compile_commands.json | sort -u |
  xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy-19 -p build-lint --quiet --extra-arg=-w \
    2> >(grep -v 'warnings\? generated' >&2)
echo "Style checks passed."
