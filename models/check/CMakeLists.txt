target_sources(phdae_objects PRIVATE curvature.c derivatives.c findings.c linear_checks.c matrix_checks.c
               model_checks.c pattern.c sample.c)
