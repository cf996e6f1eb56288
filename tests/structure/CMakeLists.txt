find_package(Threads REQUIRED)
add_library(structure_fixtures STATIC fixtures.c variants.c)
target_link_libraries(structure_fixtures PUBLIC phdae_core PkgConfig::CMOCKA)

phdae_add_test(test_rank structure_fixtures)
phdae_add_test(test_linear_checks structure_fixtures)
phdae_add_test(test_kernel_checks)
phdae_add_test(test_trajectories structure_fixtures)
phdae_add_test(test_threads structure_fixtures linear_networks Threads::Threads)

phdae_add_test(test_allocation structure_fixtures linear_networks)
target_compile_definitions(test_allocation PRIVATE DATA_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}/data")
target_link_options(test_allocation PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc)

add_test(NAME test_check_program
         COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/test_check_program.sh" $<TARGET_FILE:phdae-check>)
