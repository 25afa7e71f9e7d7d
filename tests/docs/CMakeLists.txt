if(NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  add_test(NAME docs COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/examples_test.py ${PROJECT_BINARY_DIR})
endif()
