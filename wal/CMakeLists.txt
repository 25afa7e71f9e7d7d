hectare_layer(USES base)
