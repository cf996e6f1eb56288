cmake_minimum_required(VERSION 3.18)
project(phdae VERSION 1.0.0 LANGUAGES C DESCRIPTION "Integrators and benchmarks for nonlinear port-Hamiltonian DAEs")

string(COMPARE EQUAL "${CMAKE_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}" PHDAE_TOP_LEVEL)
option(PHDAE_PORTABLE "Build for any processor of this architecture, not just this one" OFF)
option(PHDAE_STRICT "Make the strict warnings errors" OFF)
option(PHDAE_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(PHDAE_PROGRAMS "Build the programs" ${PHDAE_TOP_LEVEL})
option(PHDAE_TESTS "Build the tests, if cmocka is there" ${PHDAE_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/flags.cmake)
include(cmake/dependencies.cmake)

# The library and the programs are made of the same objects, so what is measured is what is shipped.
add_library(phdae_objects OBJECT)
target_link_libraries(phdae_objects PUBLIC phdae_flags phdae_dependencies)
target_compile_options(phdae_objects PRIVATE ${PHDAE_WARNINGS})
add_subdirectory(base)
add_subdirectory(models)
add_subdirectory(solvers)

add_library(phdae_core STATIC $<TARGET_OBJECTS:phdae_objects>)
target_link_libraries(phdae_core PUBLIC phdae_flags phdae_dependencies)

if(PHDAE_PROGRAMS)
    add_subdirectory(reference)
    add_subdirectory(bench)
    add_subdirectory(plots)
endif()
if(PHDAE_PROGRAMS AND PHDAE_TESTS)
    enable_testing()
    add_subdirectory(tests)
endif()
