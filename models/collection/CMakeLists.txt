# Each file is a plugin's source. Inside the library its one function takes the file's name, and is not exported.
set(collection amplifier ring_modulator rectifier boost ladder grid eddy toda rigid_body allen_cahn sine_gordon
               plain_chain)
foreach(name IN LISTS collection)
    target_sources(phdae_objects PRIVATE ${name}.c)
    set_source_files_properties(${name}.c TARGET_DIRECTORY phdae_objects PROPERTIES
                                COMPILE_DEFINITIONS "phdae_create_model=${name}_create;PHDAE_API=")
endforeach()
