#!/usr/bin/env bash
# Builds and runs this host in the working folder, and checks what the store links and how large it is. It installs
# nothing, and needs only a compiler, CMake, Ninja and the store's seven libraries.
set -euo pipefail
host=$(cd "$(dirname "$0")" && pwd)

cmake -S "$host" -B . -G Ninja -DHECTARE_SOURCE="$host/../../.." >/dev/null
cmake --build . --parallel "$(nproc)" >build.log || { cat build.log; exit 1; }
./store_host
./static_store_host

library=_deps/hectare-build/libhectare.so
if ldd $library | grep -E 'lib(re2|simdjson|md|proj|sqlite3|shp|zip|iconv)\.'; then exit 1; fi
strip -o stripped.so $library
bytes=$(wc -c <stripped.so)
echo "Stripped, it takes $bytes bytes."
((bytes < 2000000))
