# What the programs need beside them.
add_custom_target(phdae_programs) # all but the tests

# The programs look for their files in ../share/phdae, so the build tree is laid out like an installation.
get_filename_component(share "${CMAKE_INSTALL_BINDIR}" DIRECTORY)
string(REGEX REPLACE "(.+)" "\\1/" share "${share}")

function(phdae_share folder pattern)
    file(GLOB files CONFIGURE_DEPENDS "${pattern}")
    foreach(file ${files})
        get_filename_component(name "${file}" NAME)
        configure_file("${file}" "${PROJECT_BINARY_DIR}/share/phdae/${folder}/${name}" COPYONLY)
    endforeach()
    install(FILES ${files} DESTINATION "${share}share/phdae/${folder}")
endfunction()

# phdae-run-all, and the files that it reads.
configure_file(bench/run-all.sh "${PROJECT_BINARY_DIR}/bin/phdae-run-all" COPYONLY)
install(PROGRAMS bench/run-all.sh DESTINATION "${CMAKE_INSTALL_BINDIR}" RENAME phdae-run-all)
phdae_share(. "${PROJECT_SOURCE_DIR}/bench/slurm.sh")
phdae_share(. "${PROJECT_SOURCE_DIR}/bench/experiments/experiments.csv")
