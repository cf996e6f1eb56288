# It links the shared library, so that LD_LIBRARY_PATH can put another release in its place.
file(GLOB sources CONFIGURE_DEPENDS *.c kinds/*.c)
add_executable(test_properties ${sources} "${PROJECT_SOURCE_DIR}/tests/collection/circuit.c")
set_target_properties(test_properties PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
target_link_libraries(test_properties PRIVATE phdae phdae_flags PkgConfig::CMOCKA)
target_link_options(test_properties PRIVATE LINKER:--enable-new-dtags)
add_test(NAME test_properties COMMAND test_properties)
