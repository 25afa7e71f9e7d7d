hectare_python_script_test(conformance check.py ${PROJECT_BINARY_DIR}/bin/hectare ${PROJECT_SOURCE_DIR}/../shared)
set_tests_properties(conformance PROPERTIES SKIP_RETURN_CODE 77)

hectare_python_script_test(relate_oracle oracle_test.py ${PROJECT_BINARY_DIR}/bin/hectare)

hectare_python_script_test(constructions constructions_test.py ${PROJECT_BINARY_DIR}/bin/hectare
          ${PROJECT_SOURCE_DIR}/../shared/data/countries_110m/countries_110m.shp)

hectare_python_script_test(overlay overlay_test.py ${PROJECT_BINARY_DIR}/bin/hectare
          ${PROJECT_SOURCE_DIR}/../shared/data/countries_110m/countries_110m.shp)

set_tests_properties(overlay PROPERTIES ENVIRONMENT HECTARE_CASES=6)

set_tests_properties(conformance constructions overlay relate_oracle PROPERTIES LABELS slow)
