target_sources(phdae_objects PRIVATE
    band.c band_order.c complex.c dense.c elimination.c elimination_plan.c iteration.c klu.c krylov.c linear.c multilevel.c pencil.c pivoting.c
    supernodal.c symmetry.c)
