hectare_test(crash hectare_internal ${CMAKE_DL_LIBS})
# system_calls.cpp stands in for the C library's file calls, LMDB's included.
set_target_properties(test_crash PROPERTIES ENABLE_EXPORTS ON)
# These loop over every sector and row of thousands of images.
set_source_files_properties(disk.cpp workload.cpp PROPERTIES COMPILE_OPTIONS -O1)
