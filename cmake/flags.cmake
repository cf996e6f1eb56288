# One set of compiler flags for every method and program.
include(CheckCCompilerFlag)

if(PHDAE_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_VISIBILITY_PRESET hidden)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

# The solvers rely on NaN, infinity and the order of operations. So the first flag undoes a -ffast-math or -Ofast that a
# parent project or CFLAGS put before it, and the others bring back the harmless parts, which let loops vectorise.
set(PHDAE_CODE_FLAGS -fno-fast-math -fno-math-errno -fno-trapping-math -ffp-contract=fast)
if(NOT CMAKE_C_COMPILER_ID STREQUAL "GNU")
    list(PREPEND PHDAE_CODE_FLAGS -ffp-contract=on) # or Clang warns that -fno-fast-math overrides this part
endif()
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    list(APPEND PHDAE_CODE_FLAGS -O3) # inside a project that chose no build type
endif()
if(NOT PHDAE_PORTABLE)
    foreach(flag -march=native -mprefer-vector-width=512)
        string(MAKE_C_IDENTIFIER "PHDAE_HAS${flag}" supported)
        check_c_compiler_flag(${flag} ${supported})
        if(${supported})
            list(APPEND PHDAE_CODE_FLAGS ${flag})
        endif()
    endforeach()
endif()

set(PHDAE_WARNINGS -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes -Wvla)
if(PHDAE_STRICT)
    list(APPEND PHDAE_WARNINGS -Werror)
endif()

add_library(phdae_flags INTERFACE)
target_include_directories(phdae_flags INTERFACE "${PROJECT_SOURCE_DIR}" "${PROJECT_SOURCE_DIR}/include")
target_compile_definitions(phdae_flags INTERFACE _XOPEN_SOURCE=700 PHDAE_VERSION="${PROJECT_VERSION}")
list(JOIN PHDAE_CODE_FLAGS " " code_flags) # as one group, or CMake would drop any that a parent has already named
target_compile_options(phdae_flags INTERFACE "SHELL:${code_flags}")
# Linking with those flags adds start-up code that flushes tiny numbers to zero, in every process that loads the library.
# Only a later -O undoes -Ofast there.
target_link_options(phdae_flags INTERFACE "SHELL:-fno-fast-math -fno-unsafe-math-optimizations -O3")
if(PHDAE_SANITIZE)
    set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
    target_compile_options(phdae_flags INTERFACE ${sanitizers} -g)
    target_link_options(phdae_flags INTERFACE ${sanitizers})
endif()
