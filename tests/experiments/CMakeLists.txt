add_library(driver_testing STATIC drivers.c)
target_link_libraries(driver_testing PUBLIC phdae_harness PkgConfig::CMOCKA)
target_compile_definitions(driver_testing PRIVATE PROGRAMS="${CMAKE_RUNTIME_OUTPUT_DIRECTORY}"
                           PUBLIC PUBLISHED="${PROJECT_SOURCE_DIR}/reference/published")
add_dependencies(driver_testing phdae_experiments)

phdae_add_test(test_paper_drivers driver_testing)
phdae_add_test(test_further_drivers driver_testing phdae_reference)
target_compile_definitions(test_further_drivers PRIVATE SANITIZED=$<BOOL:${PHDAE_SANITIZE}>)
phdae_add_test(test_driver_options driver_testing)

# The first two share a name, which would pass for one of IDA's family.
function(add_guest_method stem name broken)
    add_library(guest_${stem} MODULE guest_method.c)
    set_target_properties(guest_${stem} PROPERTIES PREFIX "" LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    target_compile_definitions(guest_${stem} PRIVATE NAME="${name}" BROKEN=${broken})
    target_link_libraries(guest_${stem} PRIVATE phdae_flags)
    add_dependencies(test_guests guest_${stem})
endfunction()
phdae_add_test(test_guests driver_testing)
target_compile_definitions(test_guests PRIVATE GUESTS="${CMAKE_CURRENT_BINARY_DIR}")
add_guest_method(euler ida-mine 0)
add_guest_method(twin ida-mine 0)
add_guest_method(broken broken 1)
