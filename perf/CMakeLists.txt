find_package(benchmark REQUIRED)
find_package(SQLite3 REQUIRED)
pkg_check_modules(HECTARE_GEOS REQUIRED IMPORTED_TARGET geos)
find_library(HECTARE_SPATIALINDEX spatialindex REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(hectare_benchmarks ${sources})
hectare_configure(hectare_benchmarks)
target_compile_definitions(hectare_benchmarks PRIVATE HECTARE_PROGRAM="${PROJECT_BINARY_DIR}/bin/hectare")
# The internal library, for its switch between SIMD and scalar code.
target_link_libraries(hectare_benchmarks PRIVATE hectare_internal benchmark::benchmark_main Boost::headers
                      SQLite::SQLite3 PkgConfig::HECTARE_GEOS ${HECTARE_SPATIALINDEX})
set_target_properties(hectare_benchmarks PROPERTIES EXCLUDE_FROM_ALL ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(hectare_benchmarks hectare_program)
