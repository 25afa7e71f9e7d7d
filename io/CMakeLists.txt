set(uses base geom engine sql api)
if(NOT HECTARE_IO)
  hectare_layer(USES ${uses} LEAVE_OUT EVERYTHING)
  # The C functions only call the C++ ones.
  target_sources(hectare_io PRIVATE c_api.cpp)
  return()
endif()

hectare_layer(USES ${uses})
target_link_libraries(hectare_io PRIVATE simdjson::simdjson)

# None of these is linked, so a host that reads no files neither needs them nor waits for them as it starts.
foreach(library SQLite shapelib zlib zip)
  hectare_open_on_demand(hectare_io ${library})
endforeach()
