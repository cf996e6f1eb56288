add_library(phdae_reference STATIC balance.c errors.c frozen.c reference.c survey.c walk.c)
target_link_libraries(phdae_reference PUBLIC phdae_core)
target_compile_options(phdae_reference PRIVATE ${PHDAE_WARNINGS})

# For test_set/measure_scipy.py alone.
add_library(scipy_bridge MODULE EXCLUDE_FROM_ALL test_set/bridge.c $<TARGET_OBJECTS:phdae_objects>)
set_target_properties(scipy_bridge PROPERTIES PREFIX "")
target_link_libraries(scipy_bridge PRIVATE phdae_flags phdae_dependencies)
target_compile_options(scipy_bridge PRIVATE ${PHDAE_WARNINGS})

phdae_share(test_set "test_set/*.csv")
phdae_share(test_set/solutions "test_set/solutions/*.txt")
