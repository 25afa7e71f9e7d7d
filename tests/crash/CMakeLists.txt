hectare_test(crash hectare_api ${CMAKE_DL_LIBS})
hectare_threaded_tests(test_crash)
if(CMAKE_CXX_FLAGS MATCHES -fsanitize)
  set_tests_properties(test_crash PROPERTIES ENVIRONMENT GTEST_FILTER=-LimitedMemory.*)
endif()
# system_calls.cpp stands in for the C library's file calls, LMDB's included.
set_target_properties(test_crash PROPERTIES ENABLE_EXPORTS ON)
# It sets macros of its own before it includes any header.
set_source_files_properties(system_calls.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# These loop over every sector and row of thousands of images.
set_source_files_properties(disk.cpp workload.cpp PROPERTIES COMPILE_OPTIONS -O1)

# A program of its own, since it replaces operator new.
hectare_test(crash/allocation hectare_api ${CMAKE_DL_LIBS})
target_sources(test_crash_allocation PRIVATE system_calls.cpp)
set_target_properties(test_crash_allocation PROPERTIES ENABLE_EXPORTS ON)
