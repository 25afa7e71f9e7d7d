# What the library needs. The program, tests and benchmarks find their own additions.
find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(Boost 1.81 REQUIRED)
find_package(spdlog REQUIRED)
find_package(simdjson REQUIRED)
pkg_check_modules(HECTARE_LMDB REQUIRED IMPORTED_TARGET lmdb)
pkg_check_modules(HECTARE_HWY REQUIRED IMPORTED_TARGET libhwy)
pkg_check_modules(HECTARE_XXHASH REQUIRED IMPORTED_TARGET libxxhash)
