find_package(Threads REQUIRED)
phdae_add_test(test_tables)
phdae_add_test(test_matrix_market)
phdae_add_test(test_mat Threads::Threads)
