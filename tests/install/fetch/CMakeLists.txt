# A user's project that takes phdae from the git repository at PHDAE_URL, and compiles all with SWING_OPTIONS.
cmake_minimum_required(VERSION 3.18)
project(swing LANGUAGES C)

add_compile_options(${SWING_OPTIONS})

include(FetchContent)
FetchContent_Declare(phdae GIT_REPOSITORY "${PHDAE_URL}" GIT_TAG main)
FetchContent_MakeAvailable(phdae)

add_executable(swing "${phdae_SOURCE_DIR}/examples/find_package/main.c" "${phdae_SOURCE_DIR}/examples/pendulum.c")
target_link_libraries(swing PRIVATE phdae::phdae)
