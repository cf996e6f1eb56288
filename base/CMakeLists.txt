target_sources(phdae_objects PRIVATE memory.c number.c sparse.c sparse_lu.c status.c vector.c)
