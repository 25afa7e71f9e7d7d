# The compiled parts of the Python package. pip installs the component "python" into the wheel, beside hectare/*.py.
find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir
                OUTPUT_VARIABLE nanobind_ROOT OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS core/*.cpp)
nanobind_add_module(hectare_python NOMINSIZE NB_SUPPRESS_WARNINGS ${sources})
hectare_configure(hectare_python)
# nanobind's own sources are not ours to lint.
set_target_properties(nanobind-static PROPERTIES EXPORT_COMPILE_COMMANDS OFF)
target_link_libraries(hectare_python PRIVATE hectare_static hectare_base)
# The module keeps its copy of the library to itself, in case the process also loads libhectare.so.
target_link_options(hectare_python PRIVATE LINKER:--exclude-libs,ALL)

# The build folder's python/ holds the package as links, to be used through PYTHONPATH without installing.
set(staged ${CMAKE_CURRENT_BINARY_DIR}/hectare)
set_target_properties(hectare_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${staged})
file(MAKE_DIRECTORY ${staged}/bin)
file(CREATE_LINK ${CMAKE_CURRENT_BINARY_DIR}/bin/hectare ${staged}/bin/hectare SYMBOLIC)
file(GLOB entries CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/hectare hectare/*.py hectare/dask)
foreach(entry ${entries})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/hectare/${entry} ${staged}/${entry} SYMBOLIC)
endforeach()

# The wheel. auditwheel bundles only the libraries that are linked, so those that are opened on demand are put in
# hectare/lib here, where the run paths lead. It then adds whatever they link in turn.
set(wheel_only COMPONENT python EXCLUDE_FROM_ALL)
set_target_properties(hectare_python PROPERTIES INSTALL_RPATH $ORIGIN/lib)
install(TARGETS hectare_python LIBRARY DESTINATION hectare ${wheel_only})

# The program again, since the one that `cmake --install` installs must have no run path.
add_executable(hectare_wheel_program)
get_target_property(program_libraries hectare_program LINK_LIBRARIES)
target_link_libraries(hectare_wheel_program PRIVATE ${program_libraries})
set_target_properties(hectare_wheel_program PROPERTIES OUTPUT_NAME hectare INSTALL_RPATH $ORIGIN/../lib
                                                       RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/bin)
add_dependencies(hectare_python hectare_wheel_program)
install(TARGETS hectare_wheel_program RUNTIME DESTINATION hectare/bin ${wheel_only})

get_property(sonames GLOBAL PROPERTY HECTARE_ON_DEMAND_SONAMES)
get_property(libraries GLOBAL PROPERTY HECTARE_ON_DEMAND_LIBRARIES)
foreach(soname library IN ZIP_LISTS sonames libraries)
  file(REAL_PATH ${library} library)
  install(PROGRAMS ${library} DESTINATION hectare/lib RENAME ${soname} ${wheel_only})
endforeach()

# PROJ's registry and grids, where geom/reprojection/reprojection.cpp looks for them. The .gtx grids are for heights.
find_file(HECTARE_PROJ_DB proj.db PATHS ${HECTARE_PROJ_INCLUDE_DIR}/.. ${CMAKE_SYSTEM_PREFIX_PATH} PATH_SUFFIXES share/proj
          REQUIRED DOC "PROJ's database (Debian's proj-data)")
cmake_path(GET HECTARE_PROJ_DB PARENT_PATH proj_data)
install(DIRECTORY ${proj_data}/ DESTINATION hectare/lib/proj-data ${wheel_only} PATTERN *.gtx EXCLUDE)
