target_sources(phdae_objects PRIVATE basis.c blocks.c bordered.c factors.c floating.c index.c matrix_tools.c null_space.c
               precision.c qr.c rook.c schur.c structure.c)
