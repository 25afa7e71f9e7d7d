find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

add_executable(skipping_program skipping_program.cpp)
hectare_configure(skipping_program)
target_link_libraries(skipping_program PRIVATE GTest::gtest_main)
add_test(NAME skip_report
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/report_test.py ${CMAKE_CTEST_COMMAND} $<TARGET_FILE:skipping_program>)
