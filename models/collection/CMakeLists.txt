# What phdae/simd.h asks of a user's build, beyond the flags that all of the library has.
check_c_compiler_flag(-fopenmp-simd PHDAE_HAS_OPENMP_SIMD)
find_library(PHDAE_LIBRARY_mvec mvec)
set(vector_flags "")
if(PHDAE_HAS_OPENMP_SIMD)
    list(APPEND vector_flags -fopenmp-simd)
endif()
if(CMAKE_C_COMPILER_ID STREQUAL "Clang" AND CMAKE_SYSTEM_PROCESSOR STREQUAL "x86_64" AND PHDAE_LIBRARY_mvec)
    list(APPEND vector_flags -fveclib=libmvec)
endif()

phdae_build_in_plugins(${vector_flags})
