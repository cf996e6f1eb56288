target_sources(phdae_objects PRIVATE
    balance.c balance_audit.c balance_correction.c constraint.c events.c forecast.c implicit.c input_scan.c integrate.c
    integrator.c job.c methods.c midpoint.c newton.c ode.c power.c scales.c stall.c step_matrix.c timeline.c
    dop853/dop853.c
    eop/adaptive.c eop/controller.c eop/corrector.c eop/fixed.c eop/history.c eop/relaxation.c eop/step.c
    ida/ida.c ida/stock.c ida/tuned.c ida/vector.c
    one_step.c radau/radau.c rodas/rodas.c)
add_subdirectory(linear)
target_sources(phdae_objects PRIVATE check.c)
