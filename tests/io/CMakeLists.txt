# The tests write their own Shapefiles and GeoPackages.
hectare_test(io hectare_io HectareNeeds::shapelib HectareNeeds::SQLite)
add_dependencies(test_io hectare_program)
hectare_threaded_tests(test_io)

# These run the program, with GDAL as the other party. They fail rather than skip if gdal-bin is missing.
foreach(suite load export gdal limits)
  hectare_python_script_test(io_${suite} ${suite}_test.py)
  set_tests_properties(io_${suite} PROPERTIES
    ENVIRONMENT "HECTARE=$<TARGET_FILE:hectare_program>;PYTHONDONTWRITEBYTECODE=1")
endforeach()
set_tests_properties(io_gdal PROPERTIES LABELS slow)
