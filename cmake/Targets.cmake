# The settings that every target of ours shares.

# Puts the sources of each folder into translation units of at most twelve files. Most of a small file's compile
# time goes to the headers that its neighbours include too. CMake leaves out any file with flags of its own.
function(hectare_group_for_unity_build target)
  get_target_property(sources ${target} SOURCES)
  list(FILTER sources INCLUDE REGEX "\\.cpp$")
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME folder)
    string(MAKE_C_IDENTIFIER "${target}_${folder}" folder)
    list(APPEND files_of_${folder} ${source})
    list(LENGTH files_of_${folder} count)
    math(EXPR batch "(${count} - 1) / 12")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${batch})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # GCC takes an included source for a header, and would warn of each file-local type that a class holds.
  target_compile_options(${target} PRIVATE $<$<COMPILE_LANG_AND_ID:CXX,GNU>:-Wno-subobject-linkage>)
endfunction()

function(hectare_configure target)
  if(HECTARE_UNITY_BUILD)
    hectare_group_for_unity_build(${target})
  endif()
  set_target_properties(${target} PROPERTIES
    CXX_STANDARD 20 CXX_STANDARD_REQUIRED ON CXX_EXTENSIONS OFF
    POSITION_INDEPENDENT_CODE ON CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_compile_definitions(${target} PRIVATE HECTARE_VERSION="${PROJECT_VERSION}"
    $<$<BOOL:${HECTARE_ASSERTIONS}>:HECTARE_ASSERTIONS>)
  # Exact predicates depend on each operation being rounded once, so nothing may be fused.
  target_compile_options(${target} PRIVATE -ffp-contract=off -fno-math-errno -fno-semantic-interposition
    -Wall -Wextra -Wshadow $<$<BOOL:${HECTARE_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 12 reports overlaps that cannot happen inside std::string's operator+ (its bug 105329).
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>)
endfunction()

# One layer: every source file in the calling folder and below.
function(hectare_layer target)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  add_library(${target} OBJECT ${sources})
  hectare_configure(${target})
endfunction()

# Lets a target open a library at run time (base/os/shared_library.hpp) instead of linking it. HECTARE_<name>_SONAME
# is defined as the soname that matches the headers which the target is built with.
function(hectare_open_on_demand target name module)
  pkg_check_modules(HECTARE_${name} REQUIRED ${module})
  list(GET HECTARE_${name}_LINK_LIBRARIES 0 library)
  execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${library} OUTPUT_VARIABLE headers COMMAND_ERROR_IS_FATAL ANY)
  if(NOT headers MATCHES "SONAME +([^\n]+)")
    message(FATAL_ERROR "${library} has no soname")
  endif()
  target_compile_definitions(${target} PRIVATE HECTARE_${name}_SONAME="${CMAKE_MATCH_1}")
  target_include_directories(${target} SYSTEM PRIVATE ${HECTARE_${name}_INCLUDE_DIRS})
  # The Python package bundles them.
  set_property(GLOBAL APPEND PROPERTY HECTARE_ON_DEMAND_SONAMES ${CMAKE_MATCH_1})
  set_property(GLOBAL APPEND PROPERTY HECTARE_ON_DEMAND_LIBRARIES ${library})
endfunction()
