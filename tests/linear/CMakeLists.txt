add_library(linear_networks STATIC networks.c)
target_link_libraries(linear_networks PUBLIC phdae_core PkgConfig::CMOCKA)
phdae_add_test(test_complex linear_networks solver_problems)
phdae_add_test(test_linear_solvers solver_problems)
phdae_add_test(test_networks linear_networks)
phdae_add_test(test_ordering linear_networks)
phdae_add_test(test_products)
if(NOT PHDAE_SANITIZE) # which maps terabytes
    add_test(NAME test_memory_limit
             COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/test_memory_limit.sh" $<TARGET_FILE:phdae-simulate>)
endif()
