# Defines Hectare::hectare. The library is shared and hides what it depends on, so nothing else is needed.
include(${CMAKE_CURRENT_LIST_DIR}/HectareTargets.cmake)
