# The shared library, phdae::phdae. Hidden visibility leaves only the functions of include/phdae exported.
add_library(phdae SHARED $<TARGET_OBJECTS:phdae_objects>)
add_library(phdae::phdae ALIAS phdae)
set_target_properties(phdae PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}
                                       LIBRARY_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/lib"
                                       INSTALL_RPATH_USE_LINK_PATH ON)
target_include_directories(phdae INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>"
                                           "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
target_link_libraries(phdae PRIVATE phdae_flags phdae_dependencies INTERFACE m) # nearly every model needs libm
target_link_options(phdae PRIVATE LINKER:--as-needed)
if(NOT PHDAE_SANITIZE) # clang leaves the sanitizers' runtime to the program
    target_link_options(phdae PRIVATE LINKER:--no-undefined)
endif()

# A plugin that was linked with -lphdae asks for libphdae.so.1. A program that contains the library answers to that
# name itself, so the plugin loads wherever the library is, and no second copy of it runs.
target_link_options(phdae_core INTERFACE
    "$<$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>:LINKER:-soname,libphdae.so.${PROJECT_VERSION_MAJOR}>")
