add_executable(skipping_program skipping_program.cpp)
hectare_configure(skipping_program)
target_link_libraries(skipping_program PRIVATE GTest::gtest_main)
hectare_python_script_test(skip_report report_test.py ${CMAKE_CTEST_COMMAND} $<TARGET_FILE:skipping_program>)
