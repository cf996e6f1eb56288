target_sources(phdae_objects PRIVATE closure.c connected.c dependence.c kernels.c network.c stack.c wiring.c)
