add_library(phdae_report STATIC compare.c exhibit.c opening.c page.c replication.c report.c targets.c views.c)
target_link_libraries(phdae_report PUBLIC phdae_analysis)
target_compile_options(phdae_report PRIVATE ${PHDAE_WARNINGS})
