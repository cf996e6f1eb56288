# The system, the compiler and the libraries that phdae needs. docs/library.md lists the same versions.
if(NOT CMAKE_SYSTEM_NAME STREQUAL "Linux")
    message(FATAL_ERROR "phdae runs on Linux only, and this is ${CMAKE_SYSTEM_NAME}. Use a container or a virtual machine.")
endif()

function(phdae_require_version name found least)
    if(found VERSION_LESS least)
        message(FATAL_ERROR "phdae needs ${name} ${least} or later, but found ${found}. "
                            "Debian 12 and Ubuntu 24.04 have all that it needs.")
    endif()
endfunction()

# For a library that states its version only in the macros MAJOR and MINOR of a header.
function(phdae_require_header_version name header major minor least)
    file(READ "${header}" text)
    set(found "")
    foreach(macro ${major} ${minor})
        if(NOT text MATCHES "#define +${macro} +([0-9]+)")
            message(FATAL_ERROR "${header} does not state the version of ${name}; phdae needs ${least} or later.")
        endif()
        list(APPEND found ${CMAKE_MATCH_1})
    endforeach()
    list(JOIN found . found)
    phdae_require_version(${name} ${found} ${least})
endfunction()

if(CMAKE_C_COMPILER_ID STREQUAL "GNU")
    phdae_require_version(GCC ${CMAKE_C_COMPILER_VERSION} 9) # for __builtin_convertvector
elseif(NOT CMAKE_C_COMPILER_ID MATCHES "Clang|LLVM")
    message(FATAL_ERROR "phdae needs GCC or Clang, for their vector types, but the compiler is ${CMAKE_C_COMPILER_ID}.")
endif()

# A conda environment's compiler leads CMake to its libraries but not to its headers, which must not be the system's.
if(IS_DIRECTORY "$ENV{CONDA_PREFIX}")
    string(FIND "${CMAKE_C_COMPILER}" "$ENV{CONDA_PREFIX}/" place)
    if(place EQUAL 0)
        list(APPEND CMAKE_PREFIX_PATH "$ENV{CONDA_PREFIX}")
    endif()
endif()

find_package(PkgConfig REQUIRED)
add_library(phdae_dependencies INTERFACE)

# SuiteSparse 5 ships neither a CMake package nor a pkg-config file.
find_path(PHDAE_SUITESPARSE_INCLUDE klu.h PATH_SUFFIXES suitesparse REQUIRED)
phdae_require_header_version(SuiteSparse "${PHDAE_SUITESPARSE_INCLUDE}/SuiteSparse_config.h"
                             SUITESPARSE_MAIN_VERSION SUITESPARSE_SUB_VERSION 5.0)
target_include_directories(phdae_dependencies SYSTEM INTERFACE "${PHDAE_SUITESPARSE_INCLUDE}")

# The SUNDIALS package pulls in MPI and Kokkos on some systems, so its few serial libraries are found directly.
find_path(PHDAE_SUNDIALS_INCLUDE ida/ida.h REQUIRED)
phdae_require_header_version(SUNDIALS "${PHDAE_SUNDIALS_INCLUDE}/sundials/sundials_config.h"
                             SUNDIALS_VERSION_MAJOR SUNDIALS_VERSION_MINOR 6.2)
target_include_directories(phdae_dependencies SYSTEM INTERFACE "${PHDAE_SUNDIALS_INCLUDE}")
foreach(name sundials_ida sundials_sunlinsolklu sundials_sunlinsolpcg sundials_sunlinsolspgmr sundials_sunmatrixsparse
             umfpack amd camd klu cxsparse spqr cholmod suitesparseconfig)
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

# conda-forge's HDF5 has no pkg-config file, which also makes that of its libmatio useless.
find_path(PHDAE_MATIO_INCLUDE matio.h REQUIRED)
phdae_require_header_version(libmatio "${PHDAE_MATIO_INCLUDE}/matio_pubconf.h" MATIO_MAJOR_VERSION MATIO_MINOR_VERSION 1.5)
find_library(PHDAE_LIBRARY_matio matio REQUIRED)
target_include_directories(phdae_dependencies SYSTEM INTERFACE "${PHDAE_MATIO_INCLUDE}")
target_link_libraries(phdae_dependencies INTERFACE "${PHDAE_LIBRARY_matio}" m ${CMAKE_DL_LIBS})

# libmatio's own dependencies, used directly to tell a damaged .mat file from one that lacks a variable. They must be
# the copies that libmatio uses, so an HDF5 that lies beside it comes first.
get_filename_component(beside_matio "${PHDAE_LIBRARY_matio}" DIRECTORY)
find_path(PHDAE_HDF5_BESIDE_INCLUDE hdf5.h PATHS "${PHDAE_MATIO_INCLUDE}" NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
find_library(PHDAE_HDF5_BESIDE_LIBRARY hdf5 PATHS "${beside_matio}" NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH)
if(PHDAE_HDF5_BESIDE_INCLUDE AND PHDAE_HDF5_BESIDE_LIBRARY)
    target_include_directories(phdae_dependencies SYSTEM INTERFACE "${PHDAE_HDF5_BESIDE_INCLUDE}")
    target_link_libraries(phdae_dependencies INTERFACE "${PHDAE_HDF5_BESIDE_LIBRARY}")
else()
    pkg_search_module(PHDAE_HDF5 REQUIRED IMPORTED_TARGET hdf5-serial hdf5)
    target_link_libraries(phdae_dependencies INTERFACE PkgConfig::PHDAE_HDF5)
endif()
pkg_check_modules(PHDAE_ZLIB REQUIRED IMPORTED_TARGET zlib)
target_link_libraries(phdae_dependencies INTERFACE PkgConfig::PHDAE_ZLIB)

if(PHDAE_PROGRAMS) # only they pin themselves to a core
    pkg_check_modules(PHDAE_HWLOC REQUIRED IMPORTED_TARGET hwloc>=2.5)
endif()
