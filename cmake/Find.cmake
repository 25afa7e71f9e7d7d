# Ways to find a library that do not stop at the first failure. Each call names the Debian and the conda-forge package
# that has it, and hectare_report_missing then tells of all that were not found.

function(hectare_note_missing what debian conda)
  set_property(GLOBAL APPEND PROPERTY HECTARE_MISSING "${what}")
  set_property(GLOBAL APPEND PROPERTY HECTARE_MISSING_DEBIAN ${debian})
  set_property(GLOBAL APPEND PROPERTY HECTARE_MISSING_CONDA ${conda})
endfunction()

# For a library that not every system gives a CMake package or a pkg-config file:
#
#   hectare_find(name HEADER file [LIBRARY name] DEBIAN package CONDA package)
#
# Makes the target HectareNeeds::<name>, from the cache variables HECTARE_<NAME>_INCLUDE_DIR and HECTARE_<NAME>_LIBRARY.
function(hectare_find name)
  cmake_parse_arguments(PARSE_ARGV 1 wanted "" "HEADER;LIBRARY;DEBIAN;CONDA" "")
  string(TOUPPER HECTARE_${name} prefix)
  find_path(${prefix}_INCLUDE_DIR ${wanted_HEADER} DOC "The folder that holds ${wanted_HEADER}")
  if(wanted_LIBRARY)
    find_library(${prefix}_LIBRARY ${wanted_LIBRARY} DOC "The library ${wanted_LIBRARY}")
  endif()
  if(NOT ${prefix}_INCLUDE_DIR OR (wanted_LIBRARY AND NOT ${prefix}_LIBRARY))
    hectare_note_missing("${name} (${wanted_HEADER})" ${wanted_DEBIAN} ${wanted_CONDA})
    return()
  endif()
  add_library(HectareNeeds::${name} INTERFACE IMPORTED)
  target_include_directories(HectareNeeds::${name} INTERFACE ${${prefix}_INCLUDE_DIR})
  target_link_libraries(HectareNeeds::${name} INTERFACE ${${prefix}_LIBRARY})
endfunction()

# For a library that has a CMake package everywhere. A host that has already made its target, as FetchContent does,
# has it used.
macro(hectare_find_package name target debian conda)
  if(NOT TARGET ${target})
    find_package(${name} ${ARGN} QUIET)
  endif()
  if(NOT TARGET ${target})
    hectare_note_missing(${name} ${debian} ${conda})
  endif()
endmacro()

function(hectare_report_missing)
  get_property(missing GLOBAL PROPERTY HECTARE_MISSING)
  if(NOT missing)
    return()
  endif()
  list(JOIN missing "\n   " missing)
  foreach(system DEBIAN CONDA)
    get_property(packages GLOBAL PROPERTY HECTARE_MISSING_${system})
    list(REMOVE_DUPLICATES packages)
    list(JOIN packages " " packages_of_${system})
  endforeach()
  set(smaller_build "")
  if(HECTARE_SQL)
    set(smaller_build "The store alone, with -DHECTARE_SQL=OFF, needs fewer libraries. ")
  endif()
  message(FATAL_ERROR
    "Hectare needs these libraries, which were not found:\n   ${missing}\n"
    "On Debian or Ubuntu:\n   sudo apt-get install ${packages_of_DEBIAN}\n"
    "From conda-forge:\n   conda install -c conda-forge ${packages_of_CONDA}\n"
    "If they are installed in a place of their own, add it to CMAKE_PREFIX_PATH. ${smaller_build}See docs/building.md.")
endfunction()
