target_sources(phdae_objects PRIVATE closure.c connected.c dependence.c kernels.c ensemble.c stack.c wiring.c)
