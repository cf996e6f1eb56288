add_library(phdae_harness STATIC pin.c statistics.c)
target_link_libraries(phdae_harness PUBLIC phdae_cli PRIVATE PkgConfig::PHDAE_HWLOC)
target_compile_options(phdae_harness PRIVATE ${PHDAE_WARNINGS})

# What only the experiments' drivers need.
add_library(phdae_experiment STATIC
    disturbance.c environment.c experiment.c ladder.c paper_settings.c progress.c roster.c rounds.c tables.c
    test_problems.c)
target_link_libraries(phdae_experiment PUBLIC phdae_harness phdae_reference PRIVATE PkgConfig::PHDAE_HWLOC)
target_compile_options(phdae_experiment PRIVATE ${PHDAE_WARNINGS})

set(build_info "${CMAKE_CURRENT_BINARY_DIR}/build_info.h")
add_custom_target(phdae_build_info BYPRODUCTS "${build_info}" VERBATIM
    COMMAND "${CMAKE_COMMAND}" "-DSOURCE=${PROJECT_SOURCE_DIR}" "-DHEADER=${build_info}"
            -P "${CMAKE_CURRENT_SOURCE_DIR}/build_info.cmake")
add_dependencies(phdae_experiment phdae_build_info)
target_include_directories(phdae_experiment PRIVATE "${CMAKE_CURRENT_BINARY_DIR}")

string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
string(JOIN " " flags ${CMAKE_C_FLAGS} ${CMAKE_C_FLAGS_${build_type}} ${PHDAE_CODE_FLAGS} ${sanitizers})
string(REGEX REPLACE "([\\\"])" "\\\\\\1" flags "${flags}")
set_source_files_properties(environment.c PROPERTIES COMPILE_DEFINITIONS
    "BUILD_COMPILER=\"${CMAKE_C_COMPILER_ID} ${CMAKE_C_COMPILER_VERSION}\";BUILD_FLAGS=\"${flags}\"")
