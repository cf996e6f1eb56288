add_library(phdae_report STATIC
    claims.c compare.c contest.c escape.c exhibit.c findings.c front.c labels.c page.c paper.c paper_entry.c
    replication.c report.c results.c sections_beyond.c sections_kernels.c sections_paper.c select.c stale.c targets.c
    text.c verdict.c views.c)
target_link_libraries(phdae_report PUBLIC phdae_cli)
target_compile_options(phdae_report PRIVATE ${PHDAE_WARNINGS})

# It loads no model, so it needs none of what phdae_add_program exports.
add_executable(phdae-report main.c)
target_link_libraries(phdae-report PRIVATE phdae_report)
target_compile_options(phdae-report PRIVATE ${PHDAE_WARNINGS})
install(TARGETS phdae-report RUNTIME DESTINATION "${CMAKE_INSTALL_BINDIR}")
