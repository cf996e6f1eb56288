# phdae_build_in_plugins([FLAG...]): each C file of the current folder is a plugin's source. Inside the library its one
# function takes the file's name, and is not exported.
function(phdae_build_in_plugins)
    file(GLOB sources CONFIGURE_DEPENDS *.c)
    foreach(source IN LISTS sources)
        get_filename_component(name "${source}" NAME_WE)
        target_sources(phdae_objects PRIVATE "${source}")
        set_source_files_properties("${source}" TARGET_DIRECTORY phdae_objects PROPERTIES COMPILE_OPTIONS "${ARGN}"
                                    COMPILE_DEFINITIONS "phdae_create_model=${name}_create;PHDAE_API=")
    endforeach()
endfunction()

add_subdirectory(files)
add_subdirectory(structure)
add_subdirectory(check)
add_subdirectory(collection)
add_subdirectory(test_set)
target_sources(phdae_objects PRIVATE evaluate.c explicit_constraint.c linear_model.c linear_part.c matrix_builder.c plugin.c spec.c)
target_sources(phdae_objects PRIVATE
    builtin.c callback_model.c catalogue.c colouring.c differences.c input.c input_pulse.c input_table.c model.c parameters.c
    resistor.c stress.c chain/chain.c chain/condensed.c
    chain/condensed_complex.c chain/kernels.c)
