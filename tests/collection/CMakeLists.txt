add_library(collection_members OBJECT members.c)
target_link_libraries(collection_members PUBLIC phdae_flags PkgConfig::CMOCKA)
add_library(collection_restated OBJECT restate.c split.c units.c)
target_link_libraries(collection_restated PUBLIC phdae_flags PkgConfig::CMOCKA)
target_link_options(collection_restated INTERFACE LINKER:--wrap=phdae_model_create)

phdae_add_test(test_tolerances collection_members)
phdae_add_test(test_units collection_members collection_restated)
phdae_add_test(test_checked collection_members collection_restated)
phdae_add_test(test_circuits collection_members)
target_sources(test_circuits PRIVATE circuit.c circuit_solve.c)

# Like the programs, this test holds the whole library and exports it to the plugins.
phdae_add_test(test_solutions collection_members)
target_sources(test_solutions PRIVATE $<TARGET_OBJECTS:phdae_objects>)
set_target_properties(test_solutions PROPERTIES ENABLE_EXPORTS ON)
target_compile_definitions(test_solutions PRIVATE PLUGINS="${CMAKE_CURRENT_BINARY_DIR}")

# They see the public headers and nothing else.
file(GLOB sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/models/collection/*.c")
foreach(source IN LISTS sources)
    get_filename_component(name "${source}" NAME_WE)
    string(REPLACE "_" "-" name "${name}")
    add_library(collection_${name} MODULE "${source}")
    set_target_properties(collection_${name} PROPERTIES PREFIX "" OUTPUT_NAME ${name})
    target_include_directories(collection_${name} PRIVATE "${PROJECT_SOURCE_DIR}/include")
    target_link_libraries(collection_${name} PRIVATE m)
    add_dependencies(test_solutions collection_${name})
endforeach()
