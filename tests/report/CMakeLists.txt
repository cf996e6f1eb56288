phdae_add_test(test_report_rules phdae_report)

foreach(name first_screen report run_all wrong_runs)
    add_test(NAME test_${name} COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/test_${name}.sh" "${PROJECT_BINARY_DIR}/bin")
endforeach()
