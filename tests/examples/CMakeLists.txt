set(examples "${PROJECT_SOURCE_DIR}/examples")

# add_plugin(NAME SOURCE) makes NAME.so in this folder.
function(add_plugin name source)
    add_library(plugin_${name} MODULE "${source}")
    set_target_properties(plugin_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name} SKIP_BUILD_RPATH ON)
    target_link_libraries(plugin_${name} PRIVATE phdae_flags m)
    target_compile_options(plugin_${name} PRIVATE ${PHDAE_WARNINGS})
    add_dependencies(test_examples plugin_${name})
endfunction()

# Like the programs, the test holds the whole library and exports it to the plugins.
phdae_add_test(test_examples)
target_sources(test_examples PRIVATE $<TARGET_OBJECTS:phdae_objects>)
set_target_properties(test_examples PROPERTIES ENABLE_EXPORTS ON)
target_compile_definitions(test_examples PRIVATE EXAMPLES="${examples}")

# One is linked with the library, without a path to it, and the others are not linked with it at all.
add_plugin(pendulum "${examples}/pendulum.c")
target_link_libraries(plugin_pendulum PRIVATE phdae::phdae)
add_plugin(transmission_line "${examples}/transmission_line.c")
add_plugin(nameless "${examples}/pendulum.c")
target_compile_definitions(plugin_nameless PRIVATE phdae_create_model=create_model)

add_executable(swing "${examples}/find_package/main.c" "${examples}/pendulum.c")
set_target_properties(swing PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(swing PRIVATE phdae::phdae phdae_flags)
target_compile_options(swing PRIVATE ${PHDAE_WARNINGS})
add_test(NAME example_program COMMAND swing)
# From classical Runge-Kutta with a step of 1e-4.
set_tests_properties(example_program PROPERTIES PASS_REGULAR_EXPRESSION "\n5,0.174883,0.590534\n$")

add_test(NAME library_exports
         COMMAND "${PROJECT_SOURCE_DIR}/tests/install/exports.sh" $<TARGET_FILE:phdae> "${PROJECT_SOURCE_DIR}/include")
