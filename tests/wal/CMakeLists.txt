hectare_test(wal hectare_wal)
