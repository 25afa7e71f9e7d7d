# A user's project. It fetches Hectare if it is given a URL, and otherwise finds the installed one.
cmake_minimum_required(VERSION 3.25)
project(Consumer LANGUAGES CXX)

if(HECTARE_URL)
  include(FetchContent)
  FetchContent_Declare(Hectare GIT_REPOSITORY ${HECTARE_URL} GIT_TAG ${HECTARE_TAG})
  FetchContent_MakeAvailable(Hectare)
else()
  find_package(Hectare 1.0 REQUIRED)
endif()

add_executable(consumer main.cpp)
target_link_libraries(consumer PRIVATE Hectare::hectare)
