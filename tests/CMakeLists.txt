pkg_check_modules(CMOCKA IMPORTED_TARGET cmocka)
if(NOT CMOCKA_FOUND)
    message(STATUS "cmocka was not found, so the tests are not built")
    return()
endif()

# phdae_add_test(NAME [LIBRARY...]) makes a cmocka test of NAME.c in the current folder.
function(phdae_add_test name)
    add_executable(${name} ${name}.c)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
    target_link_libraries(${name} PRIVATE ${ARGN} phdae_core PkgConfig::CMOCKA)
    add_test(NAME ${name} COMMAND ${name})
endfunction()

# Each folder tests one part.
file(GLOB parts CONFIGURE_DEPENDS "*/CMakeLists.txt")
foreach(part ${parts})
    get_filename_component(folder "${part}" DIRECTORY)
    add_subdirectory("${folder}")
endforeach()
