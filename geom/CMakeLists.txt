hectare_layer(hectare_geom)
target_link_libraries(hectare_geom PRIVATE Boost::headers simdjson::simdjson PkgConfig::HECTARE_GEOGRAPHICLIB)

# Linking PROJ would add about 24 ms to every start of a host program, so it is opened on first use, and its
# registry is compiled in.
hectare_open_on_demand(hectare_geom PROJ proj)
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
find_file(HECTARE_PROJ_DB proj.db PATHS ${CMAKE_SYSTEM_PREFIX_PATH} PATH_SUFFIXES share/proj REQUIRED
          DOC "PROJ's copy of the EPSG registry (Debian's proj-data)")
set(epsg_table ${CMAKE_CURRENT_BINARY_DIR}/epsg_table.inc)
add_custom_command(OUTPUT ${epsg_table}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/srs/make_epsg_table.py ${HECTARE_PROJ_DB} ${epsg_table}
  DEPENDS srs/make_epsg_table.py ${HECTARE_PROJ_DB} COMMENT "Generating the table of reference systems")
add_custom_target(hectare_epsg_table DEPENDS ${epsg_table})
add_dependencies(hectare_geom hectare_epsg_table)
add_dependencies(hectare_generated_sources hectare_epsg_table)
set_source_files_properties(srs/srs.cpp PROPERTIES INCLUDE_DIRECTORIES ${CMAKE_CURRENT_BINARY_DIR})
