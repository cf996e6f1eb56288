add_subdirectory(files)
add_subdirectory(structure)
add_subdirectory(check)
add_subdirectory(collection)
target_sources(phdae_objects PRIVATE explicit_constraint.c linear_model.c linear_part.c matrix_builder.c plugin.c spec.c)
target_sources(phdae_objects PRIVATE
    builtin.c callback_model.c catalogue.c colouring.c differences.c input.c input_pulse.c input_table.c model.c parameters.c
    resistor.c stress.c chain/chain.c chain/condensed.c chain/kernels.c)
