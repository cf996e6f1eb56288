file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
target_sources(phdae_objects PRIVATE ${sources})
