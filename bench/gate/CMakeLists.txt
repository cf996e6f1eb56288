add_library(phdae_gate STATIC baseline.c cases.c findings.c rounds.c rule.c times.c work.c worker.c)
target_link_libraries(phdae_gate PUBLIC phdae_harness phdae_reference)
target_compile_options(phdae_gate PRIVATE ${PHDAE_WARNINGS})

phdae_add_program(timing-gate main.c)
target_link_libraries(phdae-timing-gate PRIVATE phdae_gate)
target_compile_definitions(phdae-timing-gate PRIVATE PHDAE_BASELINE="${CMAKE_CURRENT_SOURCE_DIR}/baseline.csv")
install(FILES baseline.csv DESTINATION "${CMAKE_INSTALL_BINDIR}/../share/phdae")
