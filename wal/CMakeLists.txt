hectare_layer(hectare_wal)
target_link_libraries(hectare_wal PRIVATE PkgConfig::HECTARE_XXHASH)
