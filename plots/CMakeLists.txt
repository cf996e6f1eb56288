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

phdae_share(plots "*.gp")
phdae_share(plots "*.css")
phdae_share(published "${PROJECT_SOURCE_DIR}/reference/published/*.*")
