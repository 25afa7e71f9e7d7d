#!/usr/bin/env bash
# Builds and tests the last commit, unpatched, on each platform that docs/building.md claims. It runs as root on
# Debian on x86-64, and takes too long for CI.
#
#   tests/platforms/run.sh [PLATFORM...]    by default all of them
#
#   debian-13     the README's two commands, in a fresh minimal Debian 13
#   conda-gcc     the newest GCC, CMake and libraries, from environment.yml; it needs micromamba
#   conda-clang   the same with the newest Clang, and without protozero and Leaflet
#   arm64         the store alone and its crash tests under qemu-user, and a file passed each way
#   no-unity      the `debug` preset
#   bare-store    a host with -ffast-math, in a Debian 13 that has only the store's seven libraries
#
# Each works in a folder of its name under $HECTARE_PLATFORMS_DIR (build-platforms/). A second run reuses the packages
# and objects there, so remove the folder to start from nothing.
set -euo pipefail
cd "$(dirname "$0")/../.."
checkout=$PWD
work=${HECTARE_PLATFORMS_DIR:-$checkout/build-platforms}
jobs=$(nproc)

# With Boost, whose package's name depends on the release, these are the store's seven.
store_packages=liblmdb-dev,libspdlog-dev,libgeographiclib-dev,libhwy-dev,libxxhash-dev,libutf8proc-dev

# Puts the last commit in FOLDER/hectare. The tests' data, if this checkout has them, go beside it.
check_out_in() {
  git init --quiet --initial-branch=main "$1/hectare"
  git -C "$1/hectare" fetch --quiet "$checkout" HEAD
  git -C "$1/hectare" checkout --quiet --force --detach FETCH_HEAD
  [[ ! -d $checkout/../shared || -d $1/shared ]] || cp -rL "$checkout/../shared" "$1/shared"
}

# Makes root/, a minimal Debian 13 that trusts the same certificates as this machine. Arguments go to mmdebstrap.
make_debian_13() {
  [[ ! -d root ]] || return 0
  "$checkout/tools/setup.sh" --install mmdebstrap
  rm -rf draft
  mmdebstrap --quiet --variant=minbase --include=ca-certificates "$@" \
    --essential-hook='mkdir -p "$1/usr/local/share" && cp -r /usr/local/share/ca-certificates "$1/usr/local/share"' \
    trixie draft
  mv draft root
}

# Runs a shell command in root/. The mounts are in a namespace of their own, and end with the command.
in_root() {
  unshare --mount bash -ec '
    mount --bind root root
    for folder in dev proc sys; do mount --rbind /$folder root/$folder; done
    exec chroot root env -i HOME=/root LANG=C.UTF-8 PATH=/usr/sbin:/usr/bin \
      PIP_CERT=/etc/ssl/certs/ca-certificates.crt bash -ec "$1"' - "$1"
}

# Runs the suites of a build folder. Further arguments go to ctest.
run_tests() {
  ctest --test-dir "$1" --parallel "$jobs" --output-on-failure --no-tests=error --timeout 3000 "${@:2}"
  "$checkout/tests/skips/report.py" "$1"
}

on_debian-13() {
  make_debian_13
  check_out_in root/home
  in_root 'cd /home/hectare; tools/demo.sh; tests/run.sh'
}

# Takes the C and C++ compilers, and then options for CMake.
in_conda_environment() {
  local environment=$work/conda
  [[ -d $environment ]] || micromamba create --yes --quiet --prefix "$environment" --file "$checkout/environment.yml"
  check_out_in .
  cd hectare
  local run=(micromamba run --prefix "$environment" env CC="$1" CXX="$2")
  "${run[@]}" "$2" --version
  "${run[@]}" cmake --preset test "${@:3}"
  "${run[@]}" cmake --build build --parallel "$jobs" -- -k 0
  export -f run_tests
  "${run[@]}" checkout="$checkout" jobs="$jobs" bash -ec 'run_tests build'
}

# The map's two libraries are not in the environment. This build takes copies of Debian's from a folder of its own.
on_conda-gcc() {
  "$checkout/tools/setup.sh" --install libprotozero-dev libjs-leaflet
  mkdir -p map
  cp -rL /usr/include/protozero /usr/share/javascript/leaflet map
  cp /usr/share/doc/libjs-leaflet/copyright map/leaflet/LICENSE
  in_conda_environment gcc g++ -DHECTARE_PROTOZERO_DIR="$PWD/map" -DHECTARE_LEAFLET_DIR="$PWD/map/leaflet"
}

on_conda-clang() { in_conda_environment clang clang++ -DHECTARE_PROTOZERO_DIR=OFF -DHECTARE_LEAFLET_DIR=OFF; }

on_arm64() {
  "$checkout/tools/setup.sh" --install mmdebstrap g++-aarch64-linux-gnu qemu-user
  export ARM64_ROOT=$PWD/root
  if [[ ! -d root ]]; then
    # The libraries are of this machine's release, as the cross compiler is. They are unpacked and not installed.
    local boost
    boost=$(dpkg-query --search /usr/include/boost/version.hpp | cut -d: -f1)
    rm -rf draft
    mmdebstrap --quiet --variant=extract --architectures=arm64 \
      --include="libc6-dev,libgtest-dev,$boost,$store_packages" "$(. /etc/os-release && echo "$VERSION_CODENAME")" draft
    find draft -type l -lname '/*' -exec sh -c 'ln -sfnr "draft$(readlink "$1")" "$1"' - {} \;
    mv draft root
  fi
  check_out_in .
  cd hectare
  cmake --preset test -B build-arm64 -DHECTARE_SQL=OFF --toolchain tests/platforms/arm64.cmake
  cmake --build build-arm64 --parallel "$jobs" -- -k 0
  run_tests build-arm64

  cmake --preset test -B build-native -DHECTARE_SQL=OFF
  cmake --build build-native --parallel "$jobs" --target exchange_file
  local on_arm64=(qemu-aarch64 -L "$ARM64_ROOT" build-arm64/tests/exchange_file)
  "${on_arm64[@]}" write from-arm64.hectare
  build-native/tests/exchange_file read from-arm64.hectare
  build-native/tests/exchange_file write from-x86-64.hectare
  "${on_arm64[@]}" read from-x86-64.hectare
}

on_no-unity() {
  check_out_in .
  cd hectare
  tools/setup.sh --install-for-tests
  cmake --preset debug
  cmake --build --preset debug --parallel "$jobs" -- -k 0
  run_tests build-debug
}

on_bare-store() {
  make_debian_13 --include="g++,cmake,ninja-build,libboost-dev,$store_packages"
  # These come with the compiler or with a library's package, but the build may not count on them.
  rm -f root/usr/bin/{*objdump,*pkg-config,*pkgconf,python*}
  check_out_in root/home
  in_root 'mkdir -p /home/host; cd /home/host; /home/hectare/tests/consumer/store_host/run.sh'
}

all=(debian-13 conda-gcc conda-clang arm64 no-unity bare-store)
(($#)) || set -- "${all[@]}"
for platform in "$@"; do
  declare -F "on_$platform" >/dev/null || { echo "There is no platform '$platform'. Choose from: ${all[*]}" >&2; exit 2; }
done

failed=()
for platform in "$@"; do
  echo "== $platform"
  mkdir -p "$work/$platform"
  # As a job, since bash ignores `set -e` inside a command whose status is tested.
  (cd "$work/$platform" && "on_$platform") &
  wait $! || failed+=("$platform")
done
((${#failed[@]} == 0)) || { echo "Failed: ${failed[*]}" >&2; exit 1; }
echo "Passed: $*"
