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

# Each file is a plugin's source. Inside the library its one function takes the file's name, and is not exported.
file(GLOB sources CONFIGURE_DEPENDS *.c)
foreach(source IN LISTS sources)
    get_filename_component(name "${source}" NAME_WE)
    target_sources(phdae_objects PRIVATE "${source}")
    set_source_files_properties("${source}" TARGET_DIRECTORY phdae_objects PROPERTIES COMPILE_OPTIONS "${vector_flags}"
                                COMPILE_DEFINITIONS "phdae_create_model=${name}_create;PHDAE_API=")
endforeach()
