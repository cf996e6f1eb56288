/* The built-in models. If one sets *model, the caller destroys that even after a failure. */
#ifndef MODELS_BUILTIN_H
#define MODELS_BUILTIN_H

#include "phdae/model.h"

typedef PhdaeStatus ModelFactory(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message);

/* Name, summary, factory, and whether it is of the collection. The factory of collection/NAME.c is NAME_create. */
// clang-format off
#define BUILT_IN_MODELS(ROW) \
    ROW("chain", "the paper's chain of masses, quartic springs and Maxwell dampers", chain_create, false) \
    ROW("stress", "the paper's oscillator, whose Jacobian changes abruptly", stress_create, false) \
    ROW("resistor", "an oscillator with a cubic resistor in its constraint", resistor_create, false) \
    ROW("amplifier", "a transistor amplifier, whose singular E has no zero row", amplifier_create, true) \
    ROW("ring-modulator", "a stiff circuit with its input inside the diodes", ring_modulator_create, true) \
    ROW("rectifier", "a diode bridge, whose constraint's slope spans ten decades", rectifier_create, true) \
    ROW("boost", "a switched converter, with 400 jumps", boost_create, true) \
    ROW("ladder", "a nonlinear LC ladder, with states near 1e-12", ladder_create, true) \
    ROW("grid", "a power grid, whose energy depends on algebraic variables", grid_create, true) \
    ROW("eddy", "eddy currents in saturating steel", eddy_create, true) \
    ROW("toda", "a long Toda lattice, mostly at rest", toda_create, true) \
    ROW("rigid-body", "Euler's equations of a free rigid body", rigid_body_create, true) \
    ROW("allen-cahn", "a stiff gradient flow in 2-D, whose energy is not convex", allen_cahn_create, true) \
    ROW("sine-gordon", "a lossless nonlinear wave in 2-D", sine_gordon_create, true) \
    ROW("plain-chain", "the paper's chain, through the public interface alone", plain_chain_create, true) \
    ROW("beam", "a finite-element cantilever, whose fast modes are barely damped", beam_create, true) \
    ROW("string", "a nonlinear string in finite elements, pulled at its end", string_create, true) \
    ROW("flow", "incompressible flow in 2-D, of index two", flow_create, true) \
    ROW("linkage", "a double pendulum in Cartesian coordinates, of index two", linkage_create, true) \
    ROW("pendulum", "a lossless pendulum, let go at 2 rad", pendulum_create, false)

/* The public test problems, likewise, in test_set/. */
#define TEST_PROBLEMS(ROW) \
    ROW("hires", "a plant's response to light; stiff", hires_create, false) \
    ROW("orego", "the Oregonator, a stiff oscillating reaction", orego_create, false) \
    ROW("rober", "Robertson's reactions, over eleven decades of time", rober_create, false) \
    ROW("rober-dae", "Robertson's reactions, with the mass as a constraint", rober_dae_create, false) \
    ROW("vdpol", "van der Pol's oscillator, at epsilon = 1e-6", vdpol_create, false) \
    ROW("e5", "a badly scaled pyrolysis", e5_create, false) \
    ROW("pollu", "25 reactions in polluted air", pollu_create, false) \
    ROW("chemakzo", "a reactor, with a square root in its rates", chemakzo_create, false) \
    ROW("emep", "five days of ozone chemistry, with 66 species", emep_create, false) \
    ROW("medakzo", "an antibody that diffuses into a tissue", medakzo_create, false) \
    ROW("plate", "a car on a damped plate", plate_create, false) \
    ROW("elastica", "an inextensible beam, stiff and undamped", elastica_create, false) \
    ROW("water", "a network of tubes, whose friction jumps", water_create, false) \
    ROW("pleiades", "seven stars in a plane", pleiades_create, false) \
    ROW("arenstorf", "a periodic orbit around the earth and the moon", arenstorf_create, false) \
    ROW("fput50", "a chain of stiff and soft springs", fput50_create, false) \
    ROW("pendulum-ggl", "the Cartesian pendulum, with two multipliers", pendulum_ggl_create, false)
// clang-format on

#define DECLARE_FACTORY(name, summary, create, in_collection) ModelFactory create;
BUILT_IN_MODELS(DECLARE_FACTORY)
TEST_PROBLEMS(DECLARE_FACTORY)

/* A model of the public kind that owns a copy of `data`, and whose default input is the paper's pulse. */
PhdaeStatus pulsed_model_create(PhdaeModelSpec spec, size_t data_size, PhdaeParameters *parameters, PhdaeModel **model,
                                PhdaeMessage *message);

#endif
