add_library(driver_testing STATIC drivers.c)
target_link_libraries(driver_testing PUBLIC phdae_harness PkgConfig::CMOCKA)
target_compile_definitions(driver_testing PRIVATE PROGRAMS="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
                           PUBLIC PUBLISHED="${PROJECT_SOURCE_DIR}/reference/published")
add_dependencies(driver_testing phdae_experiments)

phdae_add_test(test_paper_drivers driver_testing)
phdae_add_test(test_further_drivers driver_testing phdae_reference)
target_compile_definitions(test_further_drivers PRIVATE SANITIZED=$<BOOL:${PHDAE_SANITIZE}>)
phdae_add_test(test_driver_options driver_testing)
