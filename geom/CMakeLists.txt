hectare_layer(hectare_geom)
target_link_libraries(hectare_geom PRIVATE Boost::headers simdjson::simdjson)
