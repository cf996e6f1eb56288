add_library(parts_rig STATIC rig.c)
target_link_libraries(parts_rig PUBLIC phdae_core PkgConfig::CMOCKA)

phdae_add_test(test_convergence)
phdae_add_test(test_newton)
phdae_add_test(test_controller)
phdae_add_test(test_order_choice)
phdae_add_test(test_weights parts_rig)
phdae_add_test(test_ledger parts_rig)
