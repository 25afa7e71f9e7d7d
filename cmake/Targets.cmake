# The settings that every target of ours shares, and the functions that make a layer.

# Exact predicates depend on each operation being rounded once, to a double, in the order written. These options
# come after a host's own, and undo any that say otherwise. They are one group (SHELL:), since CMake would drop a
# single option that the host had also given. Link-time optimisation would bring the host's options back.
set(exact_options "-fno-fast-math -ffp-contract=off -fno-math-errno -fno-lto")
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU)
  string(APPEND exact_options " -fno-single-precision-constant")
endif()
if(CMAKE_SYSTEM_PROCESSOR MATCHES "^(x86_64|AMD64)$")
  string(APPEND exact_options " -mfpmath=sse")
endif()
# Inside a host we choose the optimisation level too. That undoes -Ofast. And unoptimised code would call inline
# functions such as std::isnan, for which a static link may pick the host's copy, compiled with the host's options.
if(NOT PROJECT_IS_TOP_LEVEL)
  string(PREPEND exact_options "-O2 ")
endif()
set(hectare_exact_compile_options "SHELL:${exact_options}")
# Linked with -ffast-math or -Ofast, a shared library would turn on flush-to-zero in every program that loads it.
set(hectare_exact_link_options "SHELL:-O2 -fno-fast-math -fno-unsafe-math-optimizations")

# With libstdc++ 12, Clang warns that std::stable_sort itself calls a deprecated function.
if(CMAKE_CXX_COMPILER_ID STREQUAL Clang AND CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES MATCHES "/c\\+\\+/12")
  set(hectare_library_warning_options -Wno-deprecated-declarations)
endif()
# On ARM, GCC remarks at each std::pair of doubles that its version 9 passed them differently.
if(CMAKE_CXX_COMPILER_ID STREQUAL GNU AND CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  set(hectare_library_warning_options -Wno-psabi)
endif()

# Puts the sources of each of the target's subfolders into translation units of at most twelve files. Most of a small
# file's compile time goes to the headers that its neighbours include too. CMake leaves out any file with flags of its
# own.
function(hectare_group_for_unity_build target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source OUTPUT_VARIABLE path)
    cmake_path(RELATIVE_PATH path)
    string(REGEX MATCH "^[^/]+/" subfolder ${path})
    string(MAKE_C_IDENTIFIER "${target}_${subfolder}" group)
    list(APPEND files_of_${group} ${source})
    list(LENGTH files_of_${group} count)
    math(EXPR batch "(${count} - 1) / 12")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group}${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes an included source for a header, and would warn of each file-local type that a class holds.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
endfunction()

# Sets `result` to an include directory that holds nothing but a link to `folder`. With it a target can include
# "geom/srs/srs.hpp" without seeing the folders beside geom/.
function(hectare_include_directory_for folder result)
  cmake_path(GET folder FILENAME name)
  set(directory ${PROJECT_BINARY_DIR}/visible/${name})
  file(MAKE_DIRECTORY ${directory})
  file(CREATE_LINK ${folder} ${directory}/${name} SYMBOLIC)
  set(${result} ${directory} PARENT_SCOPE)
endfunction()

# Gives a target our options. It sees the public headers and its own top-level folder, such as tools/ or tests/. It
# sees a layer only by linking it.
function(hectare_configure target)
  if(HECTARE_UNITY_BUILD)
    hectare_group_for_unity_build(${target})
  endif()
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF CXX_SCAN_FOR_MODULES OFF
    INTERPROCEDURAL_OPTIMIZATION OFF POSITION_INDEPENDENT_CODE ON
    CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)

  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR} ${CMAKE_CURRENT_SOURCE_DIR})
  string(REGEX MATCH "^[^/]+" folder ${folder})
  hectare_include_directory_for(${PROJECT_SOURCE_DIR}/${folder} own_headers)
  target_include_directories(${target} PUBLIC ${own_headers} ${PROJECT_SOURCE_DIR}/include)

  target_compile_definitions(${target} PRIVATE HECTARE_VERSION="${PROJECT_VERSION}"
    $<$<BOOL:${HECTARE_ASSERTIONS}>:HECTARE_ASSERTIONS>)
  # The language is the same whatever the host's options and the processor: on ARM a plain char is unsigned.
  target_compile_options(${target} PRIVATE ${hectare_exact_compile_options} -fsigned-char
    "$<$<COMPILE_LANGUAGE:CXX>:SHELL:-fexceptions -frtti>" -fno-semantic-interposition -ffunction-sections -fdata-sections)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow ${hectare_library_warning_options}
    $<IF:$<BOOL:${HECTARE_WARNINGS_AS_ERRORS}>,-Werror,-Wno-error>
    $<$<CXX_COMPILER_ID:Clang>:-Wthread-safety>
    # GCC 12 reports overlaps that cannot happen inside std::string's operator+ (its bug 105329).
    $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# Makes the target hectare_<folder> from every source file in the calling folder and below:
#
#   hectare_layer([USES layer...] [LEAVE_OUT part...])
#
# USES names the layers that it includes from. A part that a build may lack, such as `reprojection`, has a stand-in
# reprojection_left_out.cpp, whose functions throw an error that says so. LEAVE_OUT compiles the stand-in in place of
# reprojection.cpp; and the part EVERYTHING compiles the layer's stand-ins and nothing else.
function(hectare_layer)
  cmake_parse_arguments(PARSE_ARGV 0 layer "" "" "USES;LEAVE_OUT")
  cmake_path(GET CMAKE_CURRENT_SOURCE_DIR FILENAME name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  if(layer_LEAVE_OUT STREQUAL EVERYTHING)
    list(FILTER sources INCLUDE REGEX "_left_out\\.cpp$")
  else()
    list(FILTER sources EXCLUDE REGEX "_left_out\\.cpp$")
    foreach(part ${layer_LEAVE_OUT})
      list(TRANSFORM sources REPLACE "/${part}\\.cpp$" "/${part}_left_out.cpp")
    endforeach()
  endif()
  add_library(hectare_${name} STATIC ${sources})
  hectare_configure(hectare_${name})
  list(TRANSFORM layer_USES PREPEND hectare_)
  target_link_libraries(hectare_${name} PUBLIC ${layer_USES})
endfunction()

# Lets a target open a library at run time (base/os/shared_library.hpp) instead of linking it. HECTARE_<NAME>_SONAME
# is defined as the soname that matches the headers which the target is built with.
function(hectare_open_on_demand target name)
  string(TOUPPER ${name} upper)
  set(library ${HECTARE_${upper}_LIBRARY})
  # A shared library holds its soname as a string: its own name and a version.
  cmake_path(GET library STEM stem)
  file(STRINGS ${library} soname REGEX "^${stem}\\.so(\\.[0-9]+)*$" LIMIT_COUNT 1)
  if(NOT soname)
    message(FATAL_ERROR "${library} is not a shared library, so it cannot be opened at run time. "
                        "Set HECTARE_${upper}_LIBRARY to the path of ${stem}.so.")
  endif()
  target_compile_definitions(${target} PRIVATE HECTARE_${upper}_SONAME="${soname}")
  target_include_directories(${target} SYSTEM PRIVATE ${HECTARE_${upper}_INCLUDE_DIR})
  # The Python package bundles them, and the Debian package depends on them.
  set_property(GLOBAL APPEND PROPERTY HECTARE_ON_DEMAND_SONAMES ${soname})
  set_property(GLOBAL APPEND PROPERTY HECTARE_ON_DEMAND_LIBRARIES ${library})
endfunction()

# The store alone must stay under 2 MB. So there, the given subfolders of a layer are optimised for size. Name only
# those that no search, commit or bulk insert spends time in.
function(hectare_keep_store_small target)
  if(HECTARE_SQL)
    return()
  endif()
  get_target_property(sources ${target} SOURCES)
  list(JOIN ARGN "|" subfolders)
  list(FILTER sources INCLUDE REGEX "/(${subfolders})/[^/]+$")
  foreach(source ${sources})
    # An option on the file itself would take it out of the unity build, so it goes on the file that includes it.
    get_source_file_property(group ${source} UNITY_GROUP)
    if(group)
      set(source ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_${group}_cxx.cxx)
    endif()
    set_source_files_properties(${source} PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-Os>)
  endforeach()
endfunction()
