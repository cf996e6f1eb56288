# The libraries that libphdae links.
find_package(PkgConfig REQUIRED)
add_library(phdae_dependencies INTERFACE)

# SuiteSparse 5 ships neither a CMake package nor a pkg-config file.
find_path(PHDAE_SUITESPARSE_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
target_include_directories(phdae_dependencies SYSTEM INTERFACE "${PHDAE_SUITESPARSE_INCLUDE}")

# The SUNDIALS package pulls in MPI and Kokkos on some systems, so its few serial libraries are found directly.
find_path(PHDAE_SUNDIALS_INCLUDE ida/ida.h REQUIRED)
target_include_directories(phdae_dependencies SYSTEM INTERFACE "${PHDAE_SUNDIALS_INCLUDE}")
foreach(name sundials_ida sundials_sunlinsolklu sundials_sunmatrixsparse klu cxsparse spqr cholmod suitesparseconfig)
    find_library(PHDAE_LIBRARY_${name} ${name} REQUIRED)
    target_link_libraries(phdae_dependencies INTERFACE "${PHDAE_LIBRARY_${name}}")
endforeach()
find_library(PHDAE_LIBRARY_sundials_core sundials_core) # from version 7 on
if(PHDAE_LIBRARY_sundials_core)
    target_link_libraries(phdae_dependencies INTERFACE "${PHDAE_LIBRARY_sundials_core}")
    # Built with MPI, it names MPI's null communicator even for a serial run.
    file(STRINGS "${PHDAE_SUNDIALS_INCLUDE}/sundials/sundials_config.h" with_mpi REGEX "^#define SUNDIALS_MPI_ENABLED 1")
    if(with_mpi)
        find_package(MPI REQUIRED COMPONENTS C)
        target_link_libraries(phdae_dependencies INTERFACE MPI::MPI_C)
    endif()
endif()

pkg_check_modules(PHDAE_MATIO REQUIRED IMPORTED_TARGET matio)
target_link_libraries(phdae_dependencies INTERFACE PkgConfig::PHDAE_MATIO m ${CMAKE_DL_LIBS})

# libmatio's own dependencies, used directly to tell a damaged .mat file from one that lacks a variable.
pkg_search_module(PHDAE_HDF5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)
pkg_check_modules(PHDAE_ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(phdae_dependencies INTERFACE PkgConfig::PHDAE_HDF5 PkgConfig::PHDAE_ZLIB)
