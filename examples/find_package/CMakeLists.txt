# cmake -S . -B build -DCMAKE_PREFIX_PATH=<where phdae is installed> && cmake --build build && build/swing
cmake_minimum_required(VERSION 3.18)
project(swing LANGUAGES C)

find_package(phdae 1 REQUIRED)

# The model linked into a program...
add_executable(swing main.c ../pendulum.c)
target_link_libraries(swing PRIVATE phdae::phdae)

# ...and the same file for phdae-simulate --model build/pendulum.so
add_library(pendulum MODULE ../pendulum.c)
set_target_properties(pendulum PROPERTIES PREFIX "")
target_link_libraries(pendulum PRIVATE phdae::phdae)
