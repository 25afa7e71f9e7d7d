#!/usr/bin/env bash
# clang-format and clang-tidy on all C and C++, and flake8 and mypy on all Python.
set -euo pipefail
cd "$(dirname "$0")/.."

tools/setup.sh --install git clang-format-19 clang-tidy-19 flake8 mypy
# clang-tidy needs each file's compile command.
tools/setup.sh tests
tools/setup.sh perf

git ls-files -z '*.cpp' '*.hpp' '*.c' '*.h' | xargs -0 clang-format-19 --dry-run --Werror
git ls-files -z '*.py' | xargs -0 flake8
git ls-files -z '*.py' ':!tests/' | xargs -0 mypy --strict
git ls-files -z '*.cpp' '*.c' | xargs -0 -n 1 -P "$(nproc)" clang-tidy-19 -p build --quiet --extra-arg=-w \
  2> >(grep -v 'warnings\? generated' >&2)
echo "Style checks passed."
