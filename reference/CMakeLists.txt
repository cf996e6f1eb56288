add_library(phdae_reference STATIC balance.c errors.c frozen.c reference.c survey.c walk.c)
target_link_libraries(phdae_reference PUBLIC phdae_core)
target_compile_options(phdae_reference PRIVATE ${PHDAE_WARNINGS})
