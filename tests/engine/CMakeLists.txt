hectare_test(engine/sql hectare_internal)
