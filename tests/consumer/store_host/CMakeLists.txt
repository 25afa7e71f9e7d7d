# A host that takes the store alone through FetchContent, and compiles and links everything with -ffast-math. It sets
# no build type, so its own code is not optimised and leaves copies of inline functions for the linker to choose from.
cmake_minimum_required(VERSION 3.25)
project(StoreHost LANGUAGES C CXX)

add_compile_options(-ffast-math -ffp-contract=fast)
add_link_options(-ffast-math)

set(HECTARE_SQL OFF)
set(HECTARE_IO OFF)
set(HECTARE_WARNINGS_AS_ERRORS ON)
include(FetchContent)
FetchContent_Declare(Hectare SOURCE_DIR ${HECTARE_SOURCE})
FetchContent_MakeAvailable(Hectare)

add_executable(store_host main.cpp)
target_link_libraries(store_host PRIVATE Hectare::hectare)

add_executable(static_store_host main.cpp)
target_link_libraries(static_store_host PRIVATE Hectare::hectare_static)
