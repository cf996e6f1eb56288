pkg_check_modules(PHDAE_HWLOC REQUIRED IMPORTED_TARGET hwloc)

add_library(phdae_harness STATIC command.c csv.c csv_table.c gnuplot.c output.c pin.c problem.c run.c timing.c)
target_link_libraries(phdae_harness PUBLIC phdae_core PRIVATE PkgConfig::PHDAE_HWLOC)
target_compile_options(phdae_harness PRIVATE ${PHDAE_WARNINGS})
set_source_files_properties(output.c PROPERTIES COMPILE_DEFINITIONS _GNU_SOURCE) # for renameat2
