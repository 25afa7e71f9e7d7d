hectare_test(base hectare_base)
hectare_threaded_tests(test_base)
