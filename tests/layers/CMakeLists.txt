find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
add_test(NAME layers COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/includes_test.py)
add_test(NAME layers_python COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/imports_test.py)
