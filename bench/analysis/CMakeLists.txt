add_library(phdae_analysis STATIC claims.c front.c paper.c paper_entry.c race.c results.c select.c text.c)
target_link_libraries(phdae_analysis PUBLIC phdae_experiment)
target_compile_options(phdae_analysis PRIVATE ${PHDAE_WARNINGS})
