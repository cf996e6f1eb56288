phdae_add_test(test_stiff_rivals)
phdae_add_test(test_tableaus)

add_executable(rival_work EXCLUDE_FROM_ALL rival_work.c)
set_target_properties(rival_work PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(rival_work PRIVATE phdae_core)
