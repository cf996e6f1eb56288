foreach(name test_gate_rule test_gate_baseline test_gate_times)
    phdae_add_test(${name} phdae_gate)
    target_compile_definitions(${name} PRIVATE TEST_FOLDER="${CMAKE_CURRENT_SOURCE_DIR}")
endforeach()
add_test(NAME gate_program COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/program.sh" $<TARGET_FILE:phdae-timing-gate>
                                   "${PROJECT_SOURCE_DIR}/bench/gate/baseline.csv")
