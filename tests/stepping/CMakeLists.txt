add_library(stepping_fixtures STATIC fixtures.c)
target_link_libraries(stepping_fixtures PUBLIC phdae_core PkgConfig::CMOCKA)

phdae_add_test(test_stepper stepping_fixtures)
phdae_add_test(test_events stepping_fixtures)
phdae_add_test(test_crossings stepping_fixtures)
if(NOT PHDAE_SANITIZE) # which replaces malloc too
    phdae_add_test(test_steady_memory stepping_fixtures braked_lattice)
endif()
