# Registers a suite. It keeps PROJ from downloading grids, which conda-forge's does by default.
function(hectare_add_test name)
  add_test(NAME ${name} COMMAND ${ARGN})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT_MODIFICATION PROJ_NETWORK=set:OFF)
endfunction()

# One program from the *.cpp files of a folder: hectare_test(folder [libraries...]).
function(hectare_test folder)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  if(NOT sources)
    return()
  endif()
  string(REPLACE "/" "_" name "test_${folder}")
  add_executable(${name} ${sources})
  hectare_configure(${name})
  # Tests spend their time in the library; unoptimised they compile three times faster.
  target_compile_options(${name} PRIVATE -O0)
  target_compile_definitions(${name} PRIVATE HECTARE_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                             HECTARE_PROGRAM="${PROJECT_BINARY_DIR}/bin/hectare"
                                             $<$<NOT:$<BOOL:${HECTARE_SQL}>>:HECTARE_STORE_ONLY>)
  target_link_libraries(${name} PRIVATE ${ARGN} GTest::gtest_main)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
  hectare_add_test(${name} ${name} --gtest_brief=1)
endfunction()

# One suite from a Python script in the calling folder: hectare_python_script_test(name script [arguments...]).
function(hectare_python_script_test name script)
  hectare_add_test(${name} ${HECTARE_TEST_PYTHON} ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
endfunction()

# Marks suites that start threads, for ThreadSanitizer: hectare_threaded_tests(test...). Each is a program of
# that name, or a script that runs the `hectare` program.
add_custom_target(threaded_tests)
if(HECTARE_BUILD_PROGRAM)
  add_dependencies(threaded_tests hectare_program)
endif()
function(hectare_threaded_tests)
  set_property(TEST ${ARGN} APPEND PROPERTY LABELS threads)
  foreach(name ${ARGN})
    if(TARGET ${name})
      add_dependencies(threaded_tests ${name})
    endif()
  endforeach()
endfunction()

file(GLOB suites CONFIGURE_DEPENDS */CMakeLists.txt)
if(NOT HECTARE_SQL)
  list(FILTER suites INCLUDE REGEX "/(base|geom|wal|btree_rtree|engine|crash|platforms)/CMakeLists.txt$")
endif()
foreach(suite ${suites})
  get_filename_component(folder ${suite} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
