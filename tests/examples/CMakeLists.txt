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

# add_example(NAME OUTPUT SOURCE...) builds a program as a user would, and tests its output against the pattern.
function(add_example name output)
    list(TRANSFORM ARGN PREPEND "${examples}/")
    add_executable(${name} ${ARGN})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(${name} PRIVATE phdae::phdae phdae_flags)
    target_compile_options(${name} PRIVATE ${PHDAE_WARNINGS})
    add_test(NAME example_${name} COMMAND ${name})
    set_tests_properties(example_${name} PROPERTIES PASS_REGULAR_EXPRESSION "${output}"
                                                    FAIL_REGULAR_EXPRESSION "Sanitizer")
endfunction()

# From classical Runge-Kutta with a step of 1e-4.
add_example(swing "\n5,0.174883,0.590534\n$" find_package/main.c pendulum.c)
# From SciPy's DOP853 at a tolerance of 1e-13.
add_example(controller "^upright at t = 5.47, with q = 3.14219, for 2.02035 of work\n$" stepping/controller.c pendulum.c)
# Impact k is at (9 - 10 * 0.8^k) sqrt(2 / 9.81). This is the tenth, and then their limit.
add_example(bouncing_ball "impact at t = 3.5788929.*at t = 4.063[67][0-9]*: event 0 .* accumulate" stepping/bouncing_ball.c)
add_example(sticking_mass "^t = 3.14159: q = -0.40000.*t = 6.28319: q = -0.20000.*t = 10.00000: q = -0.20000, .* -0.48000\n$"
            stepping/sticking_mass.c)

add_test(NAME library_exports
         COMMAND "${PROJECT_SOURCE_DIR}/tests/install/exports.sh" $<TARGET_FILE:phdae> "${PROJECT_SOURCE_DIR}/include")
