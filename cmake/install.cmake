# The library, its headers and its descriptions for CMake and pkg-config. bench/ and plots/ install their own files.
include(CMakePackageConfigHelpers)

set(package_dir "${CMAKE_INSTALL_LIBDIR}/cmake/phdae")
install(TARGETS phdae EXPORT phdae LIBRARY DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(DIRECTORY include/phdae DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(EXPORT phdae NAMESPACE phdae:: FILE phdaeConfig.cmake DESTINATION "${package_dir}")
write_basic_package_version_file(phdaeConfigVersion.cmake COMPATIBILITY SameMajorVersion)
install(FILES "${PROJECT_BINARY_DIR}/phdaeConfigVersion.cmake" DESTINATION "${package_dir}")

# Paths relative to the .pc file stay right under `cmake --install --prefix`, and when the prefix is moved.
file(RELATIVE_PATH PHDAE_LIB_TO_INCLUDE "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
file(RELATIVE_PATH PHDAE_LIB_TO_PREFIX "${CMAKE_INSTALL_FULL_LIBDIR}" "${CMAKE_INSTALL_PREFIX}")
configure_file(cmake/phdae.pc.in phdae.pc @ONLY)
install(FILES "${PROJECT_BINARY_DIR}/phdae.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")

if(PHDAE_TOP_LEVEL)
    install(DIRECTORY docs examples DESTINATION "${CMAKE_INSTALL_DOCDIR}" PATTERN build EXCLUDE PATTERN *.so EXCLUDE)
    install(FILES README.md DESTINATION "${CMAKE_INSTALL_DOCDIR}" OPTIONAL)
    file(READ LICENSE PHDAE_LICENSE)
    configure_file(cmake/copyright.in copyright @ONLY)
    install(FILES "${PROJECT_BINARY_DIR}/copyright" DESTINATION "${CMAKE_INSTALL_DOCDIR}")
    include(cmake/package.cmake)
endif()
