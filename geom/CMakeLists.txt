if(HECTARE_SQL)
  hectare_layer(USES base)
  target_link_libraries(hectare_geom PRIVATE simdjson::simdjson)
  # Linking PROJ would add about 24 ms to every start of a host program.
  hectare_open_on_demand(hectare_geom PROJ)
else()
  hectare_layer(USES base LEAVE_OUT geojson_reader reprojection)
endif()
# geodesy/geodesic.hpp includes GeographicLib.
target_link_libraries(hectare_geom PUBLIC HectareNeeds::GeographicLib PRIVATE Boost::headers)
hectare_keep_store_small(hectare_geom flat_maps planar overlay operations tiles)
