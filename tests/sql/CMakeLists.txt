hectare_test(sql hectare_api HectareNeeds::SQLite)
hectare_threaded_tests(test_sql)
# glibc then overwrites all that is freed, so that a value which is used afterwards shows as a wrong answer.
set_tests_properties(test_sql PROPERTIES ENVIRONMENT "MALLOC_PERTURB_=85;GLIBC_TUNABLES=glibc.malloc.tcache_count=0")

find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)
foreach(name peers program)
  add_test(NAME sql_${name}
    COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py ${PROJECT_BINARY_DIR}/bin/hectare)
endforeach()
