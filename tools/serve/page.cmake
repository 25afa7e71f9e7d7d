# Embeds the map page in hectare_tools, with Leaflet from its package.
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter)
find_path(HECTARE_LEAFLET_DIR leaflet.min.js PATHS ${CMAKE_SYSTEM_PREFIX_PATH} PATH_SUFFIXES share/javascript/leaflet
          REQUIRED DOC "The folder of leaflet.min.js and leaflet.css (Debian's libjs-leaflet)")
file(GLOB page_files CONFIGURE_DEPENDS serve/page/assets/*.html serve/page/assets/*.css serve/page/assets/*.js serve/page/assets/*.svg)
list(APPEND page_files ${HECTARE_LEAFLET_DIR}/leaflet.min.js ${HECTARE_LEAFLET_DIR}/leaflet.css)

# Leaflet's licence must go wherever its code goes.
find_file(HECTARE_LEAFLET_LICENCE copyright PATHS ${CMAKE_SYSTEM_PREFIX_PATH} PATH_SUFFIXES share/doc/libjs-leaflet
          NO_DEFAULT_PATH DOC "Leaflet's licence, which the program serves at /map/copyright")
if(HECTARE_LEAFLET_LICENCE)
  list(APPEND page_files ${HECTARE_LEAFLET_LICENCE})
endif()

set(embedded ${CMAKE_CURRENT_BINARY_DIR}/page_files.inc)
add_custom_command(OUTPUT ${embedded}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_LIST_DIR}/embed_files.py ${embedded} ${page_files}
  DEPENDS ${CMAKE_CURRENT_LIST_DIR}/embed_files.py ${page_files} COMMENT "Embedding the map page")
add_custom_target(hectare_map_page DEPENDS ${embedded})
add_dependencies(hectare_tools hectare_map_page)
add_dependencies(hectare_generated_sources hectare_map_page)
target_include_directories(hectare_tools PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
