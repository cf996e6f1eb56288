add_subdirectory(files)
add_subdirectory(structure)
add_subdirectory(check)
target_sources(phdae_objects PRIVATE linear_model.c)
