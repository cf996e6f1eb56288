phdae_add_test(test_index_two solver_problems)
phdae_add_test(test_scrambled)

foreach(linear sparse krylov klu band)
    add_test(NAME test_index_two_${linear} COMMAND test_index_two)
    set_tests_properties(test_index_two_${linear} PROPERTIES ENVIRONMENT PHDAE_TEST_LINEAR=${linear})
endforeach()
