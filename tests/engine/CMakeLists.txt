hectare_test(engine hectare_engine)
