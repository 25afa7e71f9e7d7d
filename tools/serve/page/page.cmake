# Embeds the map page in hectare_tools, with Leaflet if that was found.
set(assets ${CMAKE_CURRENT_LIST_DIR}/assets)
file(GLOB page_files CONFIGURE_DEPENDS ${assets}/*.html ${assets}/*.css ${assets}/*.js ${assets}/*.svg)

# Adds the first of the paths that exists, under the name by which the page knows it.
function(hectare_add_leaflet_file name)
  foreach(path ${ARGN})
    cmake_path(ABSOLUTE_PATH path BASE_DIRECTORY ${HECTARE_LEAFLET_DIR})
    if(EXISTS ${path})
      configure_file(${path} leaflet/${name} COPYONLY)
      set(page_files ${page_files} ${CMAKE_CURRENT_BINARY_DIR}/leaflet/${name} PARENT_SCOPE)
      return()
    endif()
  endforeach()
  if(NOT name STREQUAL copyright)
    message(FATAL_ERROR "HECTARE_LEAFLET_DIR is ${HECTARE_LEAFLET_DIR}, which has no ${name}. "
                        "Set it to the folder that holds Leaflet's leaflet.js and leaflet.css.")
  endif()
endfunction()

if(HECTARE_LEAFLET_DIR)
  # In Leaflet's own downloads, leaflet.js is the minified script.
  hectare_add_leaflet_file(leaflet.min.js leaflet.min.js leaflet.js)
  hectare_add_leaflet_file(leaflet.css leaflet.css)
  # Leaflet's licence must go wherever its code goes. The program serves it at /map/copyright.
  set(HECTARE_LEAFLET_LICENCE "" CACHE FILEPATH "Leaflet's licence, if it is not where Debian or npm puts it")
  hectare_add_leaflet_file(copyright ${HECTARE_LEAFLET_LICENCE} LICENSE ../LICENSE ../../doc/libjs-leaflet/copyright)
endif()

set(embedded ${CMAKE_CURRENT_BINARY_DIR}/page_files.inc)
add_custom_command(OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=${embedded} "-DFILES=${page_files}" -P ${CMAKE_CURRENT_LIST_DIR}/embed_files.cmake
  DEPENDS ${CMAKE_CURRENT_LIST_DIR}/embed_files.cmake ${page_files} COMMENT "Embedding the map page" VERBATIM)
add_custom_target(hectare_map_page DEPENDS ${embedded})
add_dependencies(hectare_tools hectare_map_page)
add_dependencies(hectare_generated_sources hectare_map_page)
target_include_directories(hectare_tools PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
