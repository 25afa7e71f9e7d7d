# Hectare's compilers, libraries and test oracles from conda-forge, at their newest. See docs/building.md.
#
#   conda env create --file environment.yml && conda activate hectare
#   cmake --preset release && cmake --build build
name: hectare
channels:
  - conda-forge
  - nodefaults
dependencies:
  # Tools. GCC is the default; for Clang, set CC=clang and CXX=clang++.
  - gcc
  - gxx
  - clang
  - clangxx
  - cmake
  - ninja
  # The store.
  - geographiclib-cpp
  - libboost-headers
  - libhwy
  - libutf8proc
  - lmdb
  - spdlog
  - xxhash
  # SQL.
  - libmd
  - proj
  - re2
  - simdjson
  # Files.
  - libiconv
  - libsqlite
  - libzip
  - shapelib
  - zlib
  # The program.
  - cli11
  - libedit
  - nlohmann_json
  # Only the tests need these.
  - geographiclib
  - gtest
  - libgdal-core
  - pkg-config
  - pyproj
  - python
  - selenium
  - shapely
