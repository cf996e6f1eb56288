# phdae_add_experiment(NAME [SOURCE...]) makes the driver phdae-NAME of NAME.c, spelled with underscores.
function(phdae_add_experiment name)
    string(REPLACE "-" "_" source ${name}.c)
    phdae_add_program(${name} ${source} ${ARGN})
    target_link_libraries(phdae-${name} PRIVATE phdae_experiment)
    add_dependencies(phdae_experiments phdae-${name})
endfunction()
add_custom_target(phdae_experiments)

# The paper's.
phdae_add_experiment(order-study chain_parameters.c)
phdae_add_experiment(energy-fidelity)
phdae_add_experiment(stress-test)
phdae_add_experiment(structure-diagnostics)
phdae_add_experiment(solver-work)
phdae_add_experiment(matched-accuracy)
phdae_add_experiment(size-scaling)
phdae_add_experiment(nonlinearity-strength)
phdae_add_experiment(ida-comparison)

# Beyond it.
phdae_add_experiment(work-precision)
phdae_add_experiment(stiffness)
phdae_add_experiment(constraint-stability)
phdae_add_experiment(kernel-costs kernels.c)
