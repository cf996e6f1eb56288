# The extension module phdae._core and the library beside it. setup.py builds both and copies them into the package.
find_package(Python3 3.9 REQUIRED COMPONENTS Interpreter Development.Module NumPy)

# A plugin that was not linked with -lphdae looks for the library in the whole process, so the package opens this one
# with RTLD_GLOBAL. That would also expose all that it depends on, such as HDF5 and BLAS, to clash with the copies that
# other packages bring. So it names none of them, and finds them among the module's.
add_library(phdae_python_library SHARED $<TARGET_OBJECTS:phdae_objects>)
set_target_properties(phdae_python_library PROPERTIES OUTPUT_NAME phdae-python)
target_link_libraries(phdae_python_library PRIVATE phdae_flags m ${CMAKE_DL_LIBS})

Python3_add_library(phdae_python MODULE binding/arrays.c binding/calls.c binding/connect.c binding/dense.c
                    binding/evaluation.c binding/method.c binding/models.c binding/module.c binding/problem.c
                    binding/rows.c binding/runs.c)
set_target_properties(phdae_python PROPERTIES OUTPUT_NAME _core INSTALL_RPATH $ORIGIN INSTALL_RPATH_USE_LINK_PATH ON)
target_link_libraries(phdae_python PRIVATE phdae_python_library phdae_flags phdae_dependencies Python3::NumPy)
target_compile_options(phdae_python PRIVATE ${PHDAE_WARNINGS})
# It answers to the library's name, so a plugin that was linked with -lphdae uses this copy.
target_link_options(phdae_python PRIVATE LINKER:--no-as-needed,-soname,libphdae.so.${PROJECT_VERSION_MAJOR})
