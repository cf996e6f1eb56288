target_sources(phdae_objects PRIVATE
    constraint.c integrate.c integrator.c job.c methods.c midpoint.c reduced.c run.c
    dop853/dop853.c
    eop/adaptive.c eop/controller.c eop/energy_scale.c eop/error_norm.c eop/fixed.c eop/guard.c eop/history.c eop/steep.c eop/step.c
    ida/ida.c ida/stock.c ida/tuned.c ida/vector.c)
add_subdirectory(linear)
target_sources(phdae_objects PRIVATE check.c)
