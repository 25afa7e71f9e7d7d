if(NOT HECTARE_BUILD_PYTHON)
  return()
endif()
find_package(Python REQUIRED COMPONENTS Interpreter)

function(hectare_python_test name)
  add_test(NAME python_${name} COMMAND Python::Interpreter -m pytest -q -rs -p no:cacheprovider ${ARGN}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
  set_tests_properties(python_${name} PROPERTIES LABELS slow
    ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;HECTARE_BUILD_DIR=${PROJECT_BINARY_DIR}")
endfunction()

hectare_python_test(package test_dbapi.py test_arrow.py test_files.py)
hectare_python_test(dask test_dask.py)
hectare_python_test(packaging test_packaging.py)
