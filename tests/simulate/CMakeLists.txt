add_library(simulate_plugin MODULE plugin.c)
target_link_libraries(simulate_plugin PRIVATE phdae_flags)
target_compile_options(simulate_plugin PRIVATE ${PHDAE_WARNINGS})

function(add_simulate_tests script)
    foreach(name IN LISTS ARGN)
        add_test(NAME simulate_${name}
                 COMMAND bash "${CMAKE_CURRENT_SOURCE_DIR}/${script}" $<TARGET_FILE:phdae-simulate>
                         $<TARGET_FILE:simulate_plugin> ${name})
        set_tests_properties(simulate_${name} PROPERTIES TIMEOUT 120)
    endforeach()
endfunction()

add_simulate_tests(options.sh columns stats defaults plot plot_panels step_limits absolute_tolerance tolerance_list
                   jacobian energy balance own_span folder_names bad_usage files_survive lost_output interrupt)
add_simulate_tests(hard_cases.sh short_pulse inconsistent_start forced_constraint scaled_mass higher_index time_span)
