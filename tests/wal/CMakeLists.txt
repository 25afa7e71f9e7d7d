hectare_test(wal hectare_internal)
