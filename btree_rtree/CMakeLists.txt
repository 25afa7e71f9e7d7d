hectare_layer(USES base wal)
target_link_libraries(hectare_btree_rtree PRIVATE HectareNeeds::Highway HectareNeeds::lmdb)
# The split's loops are written to be vectorised, which GCC does only from this level.
set_source_files_properties(rtree/node_split.cpp PROPERTIES COMPILE_OPTIONS $<$<NOT:$<CONFIG:Debug>>:-O3>)
# Highway compiles this file once for each instruction set, by making it include itself.
set_source_files_properties(rtree/simd.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
