# These see only what the shared library exports.
hectare_test(api hectare spdlog::spdlog)
hectare_threaded_tests(test_api)

add_executable(test_c_api c_api_test.c)
hectare_configure(test_c_api)
set_target_properties(test_c_api PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF
                                            RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests)
target_link_libraries(test_c_api PRIVATE hectare)
add_test(NAME test_c_api COMMAND test_c_api ${CMAKE_CURRENT_BINARY_DIR}/c_api.hectare)

# A sanitized library cannot be loaded into a plain Python.
if(NOT CMAKE_CXX_FLAGS MATCHES -fsanitize)
  hectare_python_script_test(test_ctypes ctypes_test.py $<TARGET_FILE:hectare>)
endif()
