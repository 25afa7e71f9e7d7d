# Finds every library that the chosen parts need, and reports all that are missing at once. docs/building.md lists them.
include(${CMAKE_CURRENT_LIST_DIR}/Find.cmake)

# The map. A build without these two lacks only vector tiles and the map page.
if(HECTARE_SQL)
  find_path(HECTARE_PROTOZERO_DIR protozero/pbf_writer.hpp DOC "The folder that holds protozero/pbf_writer.hpp")
  if(NOT HECTARE_PROTOZERO_DIR)
    message(STATUS "Hectare: no vector tiles or map page, since protozero was not found "
                   "(install libprotozero-dev, or set HECTARE_PROTOZERO_DIR)")
  endif()
endif()
if(HECTARE_BUILD_PROGRAM)
  find_path(HECTARE_LEAFLET_DIR leaflet.css PATHS ${CMAKE_PREFIX_PATH} ${CMAKE_SYSTEM_PREFIX_PATH}
            PATH_SUFFIXES share/javascript/leaflet lib/node_modules/leaflet/dist
            DOC "The folder that holds leaflet.css, and leaflet.min.js or leaflet.js")
  if(NOT HECTARE_LEAFLET_DIR)
    message(STATUS "Hectare: no map page, since Leaflet was not found (install libjs-leaflet, or set HECTARE_LEAFLET_DIR)")
  endif()
endif()

# A compiler from a conda environment has a C library of its own, so it can use only that environment's libraries.
if(DEFINED ENV{CONDA_PREFIX})
  set(conda_prefix $ENV{CONDA_PREFIX})
  cmake_path(IS_PREFIX conda_prefix ${CMAKE_CXX_COMPILER} compiler_is_from_conda)
  if(compiler_is_from_conda)
    list(APPEND CMAKE_PREFIX_PATH ${conda_prefix})
    list(APPEND CMAKE_IGNORE_PREFIX_PATH / /usr /usr/local)
  endif()
endif()

# Whoever points pkg-config at PREFIX/lib/pkgconfig means the libraries in PREFIX.
string(REPLACE ":" ";" pkg_config_folders "$ENV{PKG_CONFIG_PATH}")
list(TRANSFORM pkg_config_folders REPLACE "/(lib(64|/[^/]+)?|share)/pkgconfig/?$" "")
list(APPEND CMAKE_PREFIX_PATH ${pkg_config_folders})

# The store.
find_package(Threads REQUIRED)
hectare_find(lmdb HEADER lmdb.h LIBRARY lmdb DEBIAN liblmdb-dev CONDA lmdb)
hectare_find(GeographicLib HEADER GeographicLib/Geodesic.hpp LIBRARY GeographicLib
             DEBIAN libgeographiclib-dev CONDA geographiclib-cpp)
hectare_find(Highway HEADER hwy/highway.h DEBIAN libhwy-dev CONDA libhwy)
hectare_find(xxHash HEADER xxhash.h LIBRARY xxhash DEBIAN libxxhash-dev CONDA xxhash)
hectare_find(utf8proc HEADER utf8proc.h LIBRARY utf8proc DEBIAN libutf8proc-dev CONDA libutf8proc)
hectare_find_package(spdlog spdlog::spdlog libspdlog-dev spdlog)

# Boost's headers alone come without a CMake package.
set(hectare_oldest_boost 1.81)
if(NOT TARGET Boost::headers)
  find_package(Boost ${hectare_oldest_boost} CONFIG QUIET)
endif()
if(NOT TARGET Boost::headers)
  find_path(HECTARE_BOOST_INCLUDE_DIR boost/version.hpp HINTS ${Boost_ROOT} ${BOOST_ROOT} ENV Boost_ROOT ENV BOOST_ROOT
            PATH_SUFFIXES include DOC "The folder that holds boost/version.hpp")
  set(boost_version 0)
  if(HECTARE_BOOST_INCLUDE_DIR)
    file(STRINGS ${HECTARE_BOOST_INCLUDE_DIR}/boost/version.hpp boost_version REGEX "^#define BOOST_LIB_VERSION ")
    string(REGEX REPLACE ".*\"([0-9]+)_([0-9]+).*" "\\1.\\2" boost_version "${boost_version}")
  endif()
  if(boost_version VERSION_GREATER_EQUAL hectare_oldest_boost)
    add_library(Boost::headers INTERFACE IMPORTED)
    target_include_directories(Boost::headers INTERFACE ${HECTARE_BOOST_INCLUDE_DIR})
  else()
    unset(HECTARE_BOOST_INCLUDE_DIR CACHE)
    hectare_note_missing("Boost's headers, ${hectare_oldest_boost} or later (on Debian 12, libboost1.81-dev and not libboost-dev)"
                         libboost-dev libboost-headers)
  endif()
endif()

if(HECTARE_SQL)
  hectare_find_package(simdjson simdjson::simdjson libsimdjson-dev simdjson)
  hectare_find(libmd HEADER md5.h LIBRARY md DEBIAN libmd-dev CONDA libmd)
  hectare_find(PROJ HEADER proj.h LIBRARY proj DEBIAN libproj-dev CONDA proj)

  # From 2023 RE2's headers call into Abseil, whose many libraries only a package file can name.
  if(NOT TARGET re2::re2)
    find_package(re2 CONFIG QUIET)
  endif()
  if(NOT TARGET re2::re2)
    find_package(PkgConfig QUIET)
    if(PKG_CONFIG_FOUND AND NOT compiler_is_from_conda)
      pkg_check_modules(HECTARE_RE2 QUIET IMPORTED_TARGET re2)
    endif()
    if(TARGET PkgConfig::HECTARE_RE2)
      add_library(re2::re2 ALIAS PkgConfig::HECTARE_RE2)
    else()
      hectare_note_missing(RE2 "libre2-dev;pkg-config" re2)
    endif()
  endif()
endif()

if(HECTARE_IO)
  hectare_find_package(Iconv Iconv::Iconv libc6-dev libiconv)
  hectare_find(SQLite HEADER sqlite3.h LIBRARY sqlite3 DEBIAN libsqlite3-dev CONDA libsqlite)
  hectare_find(shapelib HEADER shapefil.h LIBRARY shp DEBIAN libshp-dev CONDA shapelib)
  hectare_find(zlib HEADER zlib.h LIBRARY z DEBIAN zlib1g-dev CONDA zlib)
  hectare_find(zip HEADER zip.h LIBRARY zip DEBIAN libzip-dev CONDA libzip)
endif()

if(HECTARE_BUILD_PROGRAM)
  hectare_find_package(CLI11 CLI11::CLI11 libcli11-dev cli11)
  hectare_find_package(nlohmann_json nlohmann_json::nlohmann_json nlohmann-json3-dev nlohmann_json 3.11)
  hectare_find(libedit HEADER histedit.h LIBRARY edit DEBIAN libedit-dev CONDA libedit)
endif()

if(HECTARE_BUILD_TESTS)
  hectare_find_package(GTest GTest::gtest_main libgtest-dev gtest)
endif()

# The tests' oracles. The first Python on the PATH may be a virtual environment's, which lacks them.
function(hectare_has_test_oracles result python)
  execute_process(COMMAND ${python} -c "import geographiclib, pyproj, shapely" RESULT_VARIABLE status ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()
if(HECTARE_BUILD_TESTS AND HECTARE_SQL)
  find_program(HECTARE_TEST_PYTHON python3 VALIDATOR hectare_has_test_oracles
               DOC "The Python that runs the tests' scripts, with Shapely, pyproj and GeographicLib")
  if(NOT HECTARE_TEST_PYTHON)
    message(WARNING "No python3 has Shapely, pyproj and GeographicLib, so the tests that use them will fail. "
                    "Install python3-shapely, python3-pyproj and python3-geographiclib.")
    set(HECTARE_TEST_PYTHON python3)
  endif()
endif()

if(HECTARE_BUILD_BENCHMARKS)
  hectare_find_package(benchmark benchmark::benchmark_main libbenchmark-dev benchmark)
  hectare_find(GEOS HEADER geos_c.h LIBRARY geos_c DEBIAN libgeos-dev CONDA geos)
  hectare_find(libspatialindex HEADER spatialindex/SpatialIndex.h LIBRARY spatialindex
               DEBIAN libspatialindex-dev CONDA libspatialindex)
endif()

hectare_report_missing()
