hectare_test(geom/shapes hectare_geom)
hectare_test(geom/relate hectare_geom)
hectare_test(geom/boost hectare_api Boost::headers)
