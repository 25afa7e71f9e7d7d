if(NOT HECTARE_SQL)
  set(left_out shell)
endif()
hectare_layer(USES base geom engine sql LEAVE_OUT ${left_out})
