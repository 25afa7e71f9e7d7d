# These run the program as well as calling into it.
hectare_test(tools hectare_tools hectare_io)
add_dependencies(test_tools hectare_program)

# The program once more, against the shared library. That exports only the public API, so this link fails if
# tools/ uses anything else beside base/.
add_executable(program_on_public_api)
target_link_libraries(program_on_public_api PRIVATE hectare_main hectare_tools hectare)
add_test(NAME program_on_public_api COMMAND program_on_public_api --version)

# A host that reads no files must not have to load the libraries that read them.
add_test(NAME no_file_libraries COMMAND ${CMAKE_OBJDUMP} -p $<TARGET_FILE:hectare> $<TARGET_FILE:hectare_program>)
set_tests_properties(no_file_libraries PROPERTIES PASS_REGULAR_EXPRESSION "NEEDED +liblmdb"
                                                  FAIL_REGULAR_EXPRESSION "NEEDED +lib(sqlite|shp|z\\.|zip|proj)")
