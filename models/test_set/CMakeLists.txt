phdae_build_in_plugins()
