add_test(NAME conformance
  COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/check.py ${PROJECT_BINARY_DIR}/bin/hectare ${PROJECT_SOURCE_DIR}/../shared)
set_tests_properties(conformance PROPERTIES SKIP_RETURN_CODE 77)
