#!/usr/bin/env bash
# Installs the Debian packages that are missing, with sudo unless run as root, and builds in build/. On another
# distribution it lists them instead.
#
#   tools/setup.sh           the library and the program
#   tools/setup.sh tests     and the tests
#   tools/setup.sh python    and the Python package in build/python, with its libraries in build/venv
#   tools/setup.sh perf      and the benchmarks, with their peers
#   tools/setup.sh lint      only the compile commands that clang-tidy needs, in build-lint/
#   tools/setup.sh --install PACKAGE...   only installs these
#   tools/setup.sh --install-for-tests    only installs what the tests need
set -euo pipefail
cd "$(dirname "$0")/.."

is_installed() { [[ $(dpkg-query -W -f '${db:Status-Status}' "$1" 2>/dev/null) == installed* ]]; }

# The oldest Boost that will do, as cmake/Dependencies.cmake has it.
oldest_boost=$(sed -n 's/^set(hectare_oldest_boost \(.*\))$/\1/p' cmake/Dependencies.cmake)

has_boost() {
  local version
  version=$(sed -n 's/^#define BOOST_LIB_VERSION "\(.*\)"/\1/p' /usr/include/boost/version.hpp 2>/dev/null | tr _ .)
  dpkg --compare-versions "${version:-0}" ge "$oldest_boost"
}

# The distribution's usual Boost if that is new enough, and else its newest.
boost_package() {
  local usual
  usual=$(LC_ALL=C apt-cache policy libboost-dev | sed -n 's/^ *Candidate: //p')
  if dpkg --compare-versions "$usual" ge "$oldest_boost"; then
    echo libboost-dev
  else
    apt-cache pkgnames libboost | grep -Ex 'libboost[0-9.]+-dev' | sort --version-sort | tail -n 1
  fi
}

install() {
  local missing=() package sudo=()
  if ! command -v dpkg-query >/dev/null || ! command -v apt-get >/dev/null; then
    echo "This is not Debian or Ubuntu, so nothing is installed for you. Install your distribution's equivalents of" >&2
    echo "these Debian packages, or use environment.yml (see docs/building.md). Boost must be $oldest_boost or later." >&2
    printf '  %s\n' "$@" >&2
    return
  fi
  for package in "$@"; do
    if [[ $package == libboost-dev ]]; then
      has_boost || missing+=("$package")
    else
      is_installed "$package" || missing+=("$package")
    fi
  done
  ((${#missing[@]})) || return 0
  ((EUID == 0)) || sudo=(sudo)
  "${sudo[@]}" apt-get update -qq
  missing=("${missing[@]/#libboost-dev/$(boost_package)}")
  echo "Installing ${missing[*]}" >&2
  "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}" >/dev/null
}

library_packages=(g++ libc6-dev cmake ninja-build pkg-config proj-data
  libboost-dev libgeographiclib-dev libproj-dev
  liblmdb-dev libspdlog-dev libhwy-dev libxxhash-dev
  libutf8proc-dev libre2-dev libmd-dev
  libsimdjson-dev libshp-dev libsqlite3-dev libzip-dev zlib1g-dev
  libprotozero-dev nlohmann-json3-dev libjs-leaflet
  libcli11-dev libedit-dev)
python_packages=(python3-dev python3-venv)
test_packages=(ccache libgtest-dev
  python3-shapely python3-geographiclib python3-pyproj
  mariadb-server-core mariadb-client-core
  chromium chromium-driver python3-selenium fonts-dejavu-core
  gdal-bin)
perf_packages=(python3 libbenchmark-dev libgeos-dev libspatialindex-dev
  libsqlite3-mod-spatialite sqlite3
  postgresql-postgis python3-psycopg2)
lint_packages=(git clang-format-19 clang-tidy-19 flake8 mypy)

# Makes build/venv, unless it already has what the list asks for.
python_environment() {
  install "${python_packages[@]}"
  cmp -s tests/python/requirements.txt build/venv/requirements.txt && return
  python3 -m venv build/venv
  build/venv/bin/pip install --quiet --disable-pip-version-check --no-compile -r tests/python/requirements.txt
  cp tests/python/requirements.txt build/venv/
}
with_python=(-DHECTARE_BUILD_PYTHON=ON -DPython_EXECUTABLE="$PWD/build/venv/bin/python")

# Takes a preset and options. Of CMake's progress it shows only what this build will lack.
configure() {
  local cache=()
  ! command -v ccache >/dev/null || cache=(-DCMAKE_CXX_COMPILER_LAUNCHER=ccache)
  cmake --preset "$@" "${cache[@]}" | sed -n 's/^-- \(Hectare: \)/\1/p' >&2
}
build() { cmake --build "$1" --parallel "$(nproc)" --target "${@:2}" >&2; }

case ${1:-} in
  "")
    install "${library_packages[@]}"
    configure release
    build build hectare hectare_program
    ;;
  tests)
    install "${library_packages[@]}" "${test_packages[@]}"
    python_environment
    configure test "${with_python[@]}"
    build build all
    ;;
  python)
    install "${library_packages[@]}"
    python_environment
    configure release "${with_python[@]}"
    build build hectare_python
    ;;
  perf)
    install "${library_packages[@]}" "${perf_packages[@]}"
    configure release -DHECTARE_BUILD_BENCHMARKS=ON
    build build hectare hectare_program hectare_benchmarks
    ;;
  lint)
    install "${library_packages[@]}" "${test_packages[@]}" "${perf_packages[@]}" "${lint_packages[@]}"
    command -v npx >/dev/null || install npm # It fetches Biome, which checks the map page.
    python_environment
    configure test -B build-lint -DHECTARE_BUILD_BENCHMARKS=ON "${with_python[@]}"
    build build-lint hectare_generated_sources
    ;;
  --install)
    install "${@:2}"
    ;;
  --install-for-tests)
    install "${library_packages[@]}" "${test_packages[@]}"
    ;;
  *)
    echo "usage: tools/setup.sh [tests | python | perf | lint | --install PACKAGE... | --install-for-tests]" >&2
    exit 2
    ;;
esac
