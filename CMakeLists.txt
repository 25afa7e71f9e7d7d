cmake_minimum_required(VERSION 3.25)
project(Hectare VERSION 1.0.0 DESCRIPTION "An embedded, persistent spatial store" LANGUAGES C CXX)

option(HECTARE_BUILD_PROGRAM "Build the hectare program" ${PROJECT_IS_TOP_LEVEL})
option(HECTARE_BUILD_TESTS "Build the tests (needs the program)" OFF)
option(HECTARE_BUILD_BENCHMARKS "Build the benchmarks (needs the program)" OFF)
option(HECTARE_WARNINGS_AS_ERRORS "Fail the build on a warning" OFF)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "The kind of build" FORCE)
endif()

include(cmake/Targets.cmake)
include(cmake/Dependencies.cmake)

add_subdirectory(geom)
add_subdirectory(wal)
add_subdirectory(btree_rtree)
add_subdirectory(engine)

# The program and the tests reach below the public API, so they link the same objects statically.
add_library(hectare_internal STATIC EXCLUDE_FROM_ALL)
target_link_libraries(hectare_internal PUBLIC hectare_geom hectare_wal hectare_btree_rtree hectare_engine)

if(HECTARE_BUILD_PROGRAM)
  add_subdirectory(tools)
endif()
if(HECTARE_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
