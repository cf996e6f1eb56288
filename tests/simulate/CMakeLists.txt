foreach(name columns stats plot short_pulse inconsistent_start forced_constraint scaled_mass higher_index time_span
        bad_usage files_survive lost_output)
    add_test(NAME simulate_${name}
             COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/simulate.sh" $<TARGET_FILE:phdae-simulate> ${name})
    set_tests_properties(simulate_${name} PROPERTIES TIMEOUT 120)
endforeach()
