file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(hectare_benchmarks ${sources})
hectare_configure(hectare_benchmarks)
target_compile_definitions(hectare_benchmarks PRIVATE HECTARE_PROGRAM="${PROJECT_BINARY_DIR}/bin/hectare")
# The layers themselves, for the switch between SIMD and scalar code.
target_link_libraries(hectare_benchmarks PRIVATE hectare_api benchmark::benchmark_main Boost::headers
                      HectareNeeds::SQLite HectareNeeds::GEOS HectareNeeds::libspatialindex)
set_target_properties(hectare_benchmarks PROPERTIES EXCLUDE_FROM_ALL ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
add_dependencies(hectare_benchmarks hectare_program)
