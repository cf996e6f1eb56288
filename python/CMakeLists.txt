# The extension module phdae._core, which holds the whole library. setup.py builds it and copies it into the package.
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter Development.Module NumPy)

Python3_add_library(phdae_python MODULE binding/arrays.c binding/calls.c binding/connect.c binding/models.c
                    binding/module.c binding/problem.c binding/runs.c $<TARGET_OBJECTS:phdae_objects>)
set_target_properties(phdae_python PROPERTIES OUTPUT_NAME _core BUILD_WITH_INSTALL_RPATH ON
                                              INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(phdae_python PRIVATE phdae_flags phdae_dependencies Python3::NumPy)
target_compile_options(phdae_python PRIVATE ${PHDAE_WARNINGS})
# It answers to the library's name, so a plugin that was linked with -lphdae uses this copy.
target_link_options(phdae_python PRIVATE LINKER:--as-needed,-soname,libphdae.so.${PROJECT_VERSION_MAJOR})
