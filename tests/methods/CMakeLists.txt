phdae_add_test(test_evaluate solver_problems)
phdae_add_test(test_geometric solver_problems)
phdae_add_test(test_first_step solver_problems)
phdae_add_test(test_user_method solver_problems)

# Like the programs, this test holds the whole library and exports it to the plugins.
phdae_add_test(test_method_plugins solver_problems)
target_sources(test_method_plugins PRIVATE $<TARGET_OBJECTS:phdae_objects>)
set_target_properties(test_method_plugins PROPERTIES ENABLE_EXPORTS ON)
target_compile_definitions(test_method_plugins PRIVATE PLUGINS="${CMAKE_CURRENT_BINARY_DIR}")

# add_method(NAME SOURCE [DEFINITION...]) makes NAME.so in this folder.
function(add_method name source)
    add_library(method_${name} MODULE "${source}")
    set_target_properties(method_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name}
                                                    LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(method_${name} PRIVATE phdae_flags m)
    target_compile_options(method_${name} PRIVATE ${PHDAE_WARNINGS})
    target_compile_definitions(method_${name} PRIVATE ${ARGN})
    add_dependencies(test_method_plugins method_${name})
endfunction()

add_method(rodas3 "${PROJECT_SOURCE_DIR}/examples/method/rodas3.c")
add_method(rebuilt rebuilt_rodas.c)
target_compile_options(method_rebuilt PRIVATE -fopenmp-simd -Wno-pass-failed)
add_method(later faulty_method.c LATER=1)
add_method(namesake faulty_method.c NAME="Radau")
add_method(comma faulty_method.c NAME="a,b")
add_method(undefined faulty_method.c)
add_method(nameless faulty_method.c phdae_define_method=define_method)
add_method(model "${PROJECT_SOURCE_DIR}/examples/pendulum.c")
