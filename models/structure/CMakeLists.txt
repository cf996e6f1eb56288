target_sources(phdae_objects PRIVATE structure.c)
