target_sources(phdae_objects PRIVATE arena.c blas.c dissection.c memory.c number.c one_thread.c ordering.c saddle.c sparse.c
                                     sparse_lu.c sparse_rows.c sparse_slices.c status.c vector.c)
