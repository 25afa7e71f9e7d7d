hectare_layer(USES base geom btree_rtree)
