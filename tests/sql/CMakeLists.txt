hectare_test(sql hectare_api HectareNeeds::SQLite)
target_compile_definitions(test_sql PRIVATE HECTARE_HAS_PROTOZERO=$<BOOL:${HECTARE_PROTOZERO_DIR}>)
hectare_threaded_tests(test_sql)
# glibc then overwrites all that is freed, so that a value which is used afterwards shows as a wrong answer.
set_tests_properties(test_sql PROPERTIES ENVIRONMENT "MALLOC_PERTURB_=85;GLIBC_TUNABLES=glibc.malloc.tcache_count=0")

foreach(name peers program)
  hectare_python_script_test(sql_${name} ${name}_test.py ${PROJECT_BINARY_DIR}/bin/hectare)
endforeach()
