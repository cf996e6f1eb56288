add_subdirectory(harness)
add_subdirectory(experiments)
add_subdirectory(report)
add_subdirectory(gate)
