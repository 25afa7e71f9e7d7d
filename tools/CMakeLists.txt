find_package(CLI11 REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(ZLIB REQUIRED)
pkg_check_modules(HECTARE_EDIT REQUIRED IMPORTED_TARGET libedit)
pkg_check_modules(HECTARE_SHAPELIB REQUIRED IMPORTED_TARGET shapelib)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cpp)
add_library(hectare_tools STATIC ${sources})
hectare_configure(hectare_tools)
target_link_libraries(hectare_tools
  PUBLIC hectare_internal
  PRIVATE PkgConfig::HECTARE_EDIT PkgConfig::HECTARE_SHAPELIB SQLite::SQLite3 ZLIB::ZLIB simdjson::simdjson
          Threads::Threads ${CMAKE_DL_LIBS})

# Linking PROJ would add 24 ms to every start, and libzip 4 ms, so the program opens them when a file needs
# them. It asks for the soname that matches the headers it was built with.
function(hectare_open_on_demand name module)
  pkg_check_modules(HECTARE_${name} REQUIRED ${module})
  list(GET HECTARE_${name}_LINK_LIBRARIES 0 library)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library} OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
  if(NOT headers MATCHES "SONAME +([^\n]+)")
    message(FATAL_ERROR "${library} has no soname")
  endif()
  target_compile_definitions(hectare_tools PRIVATE HECTARE_${name}_SONAME="${CMAKE_MATCH_1}")
  target_include_directories(hectare_tools SYSTEM PRIVATE ${HECTARE_${name}_INCLUDE_DIRS})
endfunction()
hectare_open_on_demand(PROJ proj)
hectare_open_on_demand(ZIP libzip)

add_executable(hectare_program main.cpp)
hectare_configure(hectare_program)
target_link_libraries(hectare_program PRIVATE hectare_tools CLI11::CLI11)
set_target_properties(hectare_program PROPERTIES
  OUTPUT_NAME hectare RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
