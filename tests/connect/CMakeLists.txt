phdae_add_test(test_connect)
target_link_options(test_connect PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=realloc,--wrap=aligned_alloc)

add_executable(flywheel "${PROJECT_SOURCE_DIR}/examples/connect/flywheel.c")
set_target_properties(flywheel PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(flywheel PRIVATE phdae::phdae phdae_flags)
target_compile_options(flywheel PRIVATE ${PHDAE_WARNINGS})
add_test(NAME example_flywheel COMMAND flywheel)
# From the matrix exponential of one rotor with both inertias.
set_tests_properties(example_flywheel PROPERTIES PASS_REGULAR_EXPRESSION "^speed 13.198, torque 2.201\n$"
                                                 FAIL_REGULAR_EXPRESSION "Sanitizer")
