# Gives the user's program our warnings, and clang-tidy its compile command.
add_library(consumer_source OBJECT project/main.cpp)
hectare_configure(consumer_source)

# The other ways need root or a second build of the library, and are run by hand.
if(HECTARE_INSTALL AND NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  add_test(NAME consumer COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/run.sh pkg-config prefix)
  set_tests_properties(consumer PROPERTIES ENVIRONMENT HECTARE_BUILD=${PROJECT_BINARY_DIR})
endif()
