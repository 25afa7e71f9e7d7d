# Gives the users' programs and the stand-ins of a smaller build our warnings, and clang-tidy their compile commands.
list(TRANSFORM layers APPEND /*_left_out.cpp OUTPUT_VARIABLE patterns)
list(TRANSFORM patterns PREPEND ${PROJECT_SOURCE_DIR}/)
file(GLOB_RECURSE stand_ins CONFIGURE_DEPENDS ${patterns})
add_library(consumer_sources OBJECT project/main.c project/main.cpp store_host/main.cpp ${stand_ins})
hectare_configure(consumer_sources)
set_target_properties(consumer_sources PROPERTIES UNITY_BUILD OFF)
target_compile_options(consumer_sources PRIVATE -O0)
target_link_libraries(consumer_sources PRIVATE hectare_io)

if(CMAKE_CXX_FLAGS MATCHES -fsanitize)
  return()
endif()

hectare_python_script_test(missing_libraries missing_libraries_test.py ${CMAKE_COMMAND} ${CMAKE_CXX_COMPILER})

# The other ways need root or a second build of the whole library, and are run by hand.
add_test(NAME consumer_store COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run.sh store)
if(HECTARE_INSTALL)
  add_test(NAME consumer COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run.sh pkg-config prefix)
  set(installing consumer)
endif()
set_tests_properties(consumer_store ${installing} PROPERTIES
  ENVIRONMENT "HECTARE_BUILD=${PROJECT_BINARY_DIR};CC=${CMAKE_C_COMPILER};CXX=${CMAKE_CXX_COMPILER}")
