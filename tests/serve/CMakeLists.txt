# They start the program on the loopback address.
set(has_leaflet HECTARE_HAS_LEAFLET=$<BOOL:${HECTARE_LEAFLET_DIR}>)
set(has_protozero HECTARE_HAS_PROTOZERO=$<BOOL:${HECTARE_PROTOZERO_DIR}>)
foreach(suite features tiles safety page)
  hectare_python_script_test(serve_${suite} ${suite}_test.py)
  set_tests_properties(serve_${suite} PROPERTIES TIMEOUT 600
    ENVIRONMENT "HECTARE=${PROJECT_BINARY_DIR}/bin/hectare;${has_leaflet};${has_protozero}")
endforeach()
# The sanitizers end a process whose allocation fails, which is how the limit on memory works.
set_tests_properties(serve_safety serve_page PROPERTIES LABELS slow)
hectare_threaded_tests(serve_features serve_tiles)
