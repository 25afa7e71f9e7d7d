add_executable(exchange_file exchange_file.cpp)
hectare_configure(exchange_file)
target_link_libraries(exchange_file PRIVATE hectare)
set_target_properties(exchange_file PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)

# run.sh has two kinds of machine do this. Here one machine plays both.
add_test(NAME exchange_write COMMAND exchange_file write exchanged.hectare)
add_test(NAME exchange_read COMMAND exchange_file read exchanged.hectare)
set_tests_properties(exchange_write PROPERTIES FIXTURES_SETUP exchanged_file)
set_tests_properties(exchange_read PROPERTIES FIXTURES_REQUIRED exchanged_file)
