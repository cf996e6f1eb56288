# What all programs share.
add_library(phdae_cli STATIC command.c csv.c csv_table.c gnuplot.c output.c problem.c run.c timing.c)
target_link_libraries(phdae_cli PUBLIC phdae_core)
target_compile_options(phdae_cli PRIVATE ${PHDAE_WARNINGS})
set_source_files_properties(output.c PROPERTIES COMPILE_DEFINITIONS _GNU_SOURCE) # for renameat2

# phdae_add_program(NAME SOURCE...) makes and installs the program phdae-NAME.
function(phdae_add_program name)
    add_executable(phdae-${name} ${ARGN})
    # A user's model in a .so file calls the public functions, and must find the program's own copies: all of them.
    target_sources(phdae-${name} PRIVATE $<TARGET_OBJECTS:phdae_objects>)
    set_target_properties(phdae-${name} PROPERTIES ENABLE_EXPORTS ON)
    target_link_libraries(phdae-${name} PRIVATE phdae_cli)
    target_compile_options(phdae-${name} PRIVATE ${PHDAE_WARNINGS})
    add_dependencies(phdae_programs phdae-${name})
    install(TARGETS phdae-${name} RUNTIME DESTINATION "${CMAKE_INSTALL_BINDIR}")
endfunction()

phdae_add_program(simulate simulate.c rows.c sizes.c)
phdae_add_program(check check.c)
