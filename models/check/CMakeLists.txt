target_sources(phdae_objects PRIVATE findings.c linear_checks.c matrix_checks.c)
