add_library(hectare_fuzz_targets OBJECT libfuzzer/entry.cpp targets/targets.cpp targets/file_targets.cpp)
hectare_configure(hectare_fuzz_targets)
target_link_libraries(hectare_fuzz_targets PUBLIC hectare_io)

hectare_test(fuzz hectare_fuzz_targets)

if(CMAKE_CXX_FLAGS MATCHES fuzzer-no-link)
  add_executable(hectare_fuzzer)
  target_link_libraries(hectare_fuzzer PRIVATE hectare_fuzz_targets)
  target_link_options(hectare_fuzzer PRIVATE -fsanitize=fuzzer)
endif()
