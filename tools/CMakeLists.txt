file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(REMOVE_ITEM sources ${CMAKE_CURRENT_SOURCE_DIR}/main.cpp)
add_library(hectare_tools STATIC ${sources})
hectare_configure(hectare_tools)
target_link_libraries(hectare_tools PUBLIC hectare_base
                                    PRIVATE Boost::headers HectareNeeds::libedit nlohmann_json::nlohmann_json)
target_compile_definitions(hectare_tools PUBLIC HECTARE_HAS_LEAFLET=$<BOOL:${HECTARE_LEAFLET_DIR}>
                                                HECTARE_HAS_PROTOZERO=$<BOOL:${HECTARE_PROTOZERO_DIR}>)
include(serve/page/page.cmake)

add_library(hectare_main OBJECT main.cpp)
hectare_configure(hectare_main)
target_link_libraries(hectare_main PRIVATE hectare_tools CLI11::CLI11)

# It links the static library, so that it starts sooner and runs from wherever it is copied to.
add_executable(hectare_program)
target_link_libraries(hectare_program PRIVATE hectare_main hectare_tools hectare_static)
set_target_properties(hectare_program PROPERTIES
  OUTPUT_NAME hectare RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
