phdae_add_test(test_test_problems phdae_experiment)
target_compile_definitions(test_test_problems PRIVATE TEST_SET="${PROJECT_SOURCE_DIR}/reference/test_set")
