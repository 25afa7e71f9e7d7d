hectare_layer(USES base geom btree_rtree)
hectare_keep_store_small(hectare_engine maintenance)
