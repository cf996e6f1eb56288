add_library(solver_problems STATIC audit.c expect.c problems.c)
target_link_libraries(solver_problems PUBLIC phdae_core PkgConfig::CMOCKA)
foreach(name adaptive balance balance_models counts crawls domains hard_cases hard_input hard_models harmless_balance
        kinetics options orders output_between_steps passivity published rest ringing scales scheme_faults short_features
        switching tolerance_limits unresolved_motion)
    phdae_add_test(test_${name} solver_problems)
endforeach()
add_library(braked_lattice STATIC lattice.c)
target_link_libraries(braked_lattice PUBLIC phdae_core PkgConfig::CMOCKA)
phdae_add_test(test_auto solver_problems braked_lattice)
target_compile_definitions(solver_problems PRIVATE SOLUTIONS="${PROJECT_SOURCE_DIR}/reference/test_set/solutions")
target_compile_definitions(test_published PRIVATE PUBLISHED="${PROJECT_SOURCE_DIR}/reference/published")

# These models are small, so their default solver is dense.
foreach(name hard_cases hard_input hard_models scales short_features)
    foreach(linear sparse krylov klu band)
        add_test(NAME test_${name}_${linear} COMMAND test_${name})
        set_tests_properties(test_${name}_${linear} PROPERTIES ENVIRONMENT PHDAE_TEST_LINEAR=${linear})
    endforeach()
endforeach()
