#!/usr/bin/env bash
# Builds and runs project/ outside the checkout: tests/consumer/run.sh [WAY...], by default all but the last.
#
#   deb         packages the build, installs that on this machine (with sudo unless root), and removes it
#   fetch       FetchContent from this repository's last commit
#   pkg-config  `cmake --install` into a scratch folder, and the bare compiler
#   store       store_host/ instead: the store alone, through FetchContent, in a host with -ffast-math
#   prefix      the same, and find_package
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD

build=${HECTARE_BUILD:-$checkout/build}
[[ ${HECTARE_BUILD:-} ]] || tools/setup.sh
sudo=()
((EUID == 0)) || sudo=(sudo)
scratch=$(mktemp -d)
chmod a+rx "$scratch"
trap 'rm -rf "$scratch"' EXIT
cp -r tests/consumer/project "$scratch"

build_and_run() {
  cmake -S ../project -B . -G Ninja "$@" >/dev/null
  cmake --build . --parallel "$(nproc)" | tail -n 1
  ./consumer
  ./static_consumer
  if ldd static_consumer | grep libhectare; then return 1; fi
}

through_deb() (
  "$checkout/tools/setup.sh" --install dpkg-dev file
  cpack --config "$build/CPackConfig.cmake" -B . >/dev/null
  dpkg-deb --field hectare_*.deb Depends
  "${sudo[@]}" apt-get install -y -qq ./hectare_*.deb >/dev/null
  trap '"${sudo[@]}" dpkg --purge hectare >/dev/null' EXIT
  build_and_run
  [[ $(/usr/bin/hectare sql consumer.hectare --no-header "SELECT COUNT(*) FROM grid") == 10000 ]]
)

through_fetch() {
  "$checkout/tools/setup.sh" --install git
  build_and_run -DHECTARE_URL="file://$checkout" -DHECTARE_TAG="$(git -C "$checkout" rev-parse HEAD)"
  # Neither the program nor the tests nor the benchmarks were asked for.
  [[ -z $(find _deps/hectare-build -maxdepth 1 -name tools -o -name tests -o -name perf) ]]
}

through_pkg-config() {
  cmake --install "$build" --prefix "$PWD/prefix" >/dev/null
  export PKG_CONFIG_PATH
  PKG_CONFIG_PATH=$(dirname "$(find "$PWD/prefix" -name hectare.pc)")
  read -ra flags < <(pkg-config --cflags --libs hectare)
  "${CXX:-c++}" -std=c++20 -MD -o consumer ../project/main.cpp "${flags[@]}"
  if grep -E 'boost/|lmdb\.h|spdlog/' consumer.d; then return 1; fi
  LD_LIBRARY_PATH=$(pkg-config --variable=libdir hectare) ./consumer
  read -ra flags < <(pkg-config --cflags --libs --static hectare)
  "${CXX:-c++}" -std=c++20 -o static_consumer ../project/main.cpp "${flags[@]/#-lhectare/-l:libhectare.a}"
  ./static_consumer
  "${CC:-cc}" -o c_consumer ../project/main.c "${flags[@]/#-lhectare/-l:libhectare.a}"
  ./c_consumer
}

through_store() { "$checkout/tests/consumer/store_host/run.sh"; }

through_prefix() {
  cmake --install "$build" --prefix "$PWD/prefix" >/dev/null
  build_and_run -DCMAKE_PREFIX_PATH="$PWD/prefix"
}

(($#)) || set -- deb fetch pkg-config store
for way in "$@"; do
  echo "== $way"
  mkdir "$scratch/$way"
  cd "$scratch/$way"
  "through_$way"
done
