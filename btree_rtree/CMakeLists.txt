hectare_layer(hectare_btree_rtree)
target_link_libraries(hectare_btree_rtree
  PRIVATE Boost::headers PkgConfig::HECTARE_LMDB PkgConfig::HECTARE_HWY spdlog::spdlog Threads::Threads)
