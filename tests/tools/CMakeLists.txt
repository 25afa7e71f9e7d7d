# Both suites run the program as well as calling into it.
foreach(folder tools tools/shell)
  file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/${folder}/*.cpp)
  if(sources)
    hectare_test(${folder} hectare_tools)
    string(REPLACE "/" "_" name "test_${folder}")
    add_dependencies(${name} hectare_program)
  endif()
endforeach()
