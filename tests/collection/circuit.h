/* Seeded random circuits in SI units, by modified nodal analysis:  E x' = B u - A x - g(x).
 * x holds the node voltages and then the coils' currents. Resistors or leaky diodes tie every node to the ground, and
 * the source has a resistor in series, so the index is one. */
#ifndef TESTS_COLLECTION_CIRCUIT_H
#define TESTS_COLLECTION_CIRCUIT_H

#include "phdae/phdae.h"

#include <stdbool.h>
#include <stdint.h>

enum { MOST_UNKNOWNS = 8, MOST_DIODES = 8, GROUND = -1, CIRCUIT_OUTPUTS = 8, PULSE_TIMES = 4 };

typedef enum Waveform { WAVE_SINE, WAVE_TRAPEZOID, WAVE_RECTANGLE } Waveform;

typedef struct CircuitDiode {
    int anode, cathode;
    double saturation_current, thermal_voltage;
} CircuitDiode;

typedef struct Circuit {
    int nodes, n;
    double E[MOST_UNKNOWNS][MOST_UNKNOWNS], A[MOST_UNKNOWNS][MOST_UNKNOWNS], B[MOST_UNKNOWNS];
    int diodes;
    CircuitDiode diode[MOST_DIODES];
    Waveform waveform;
    double amplitude, impedance, period, span;
    double pulse[PULSE_TIMES]; /* the start and end of its rise, and of its fall */
} Circuit;

typedef struct CircuitSolution {
    double x[CIRCUIT_OUTPUTS][MOST_UNKNOWNS]; /* at equal intervals, the last at the end of the span */
} CircuitSolution;

Circuit circuit_draw(uint64_t seed);
/* Prints its elements as it draws them. */
void circuit_print(uint64_t seed);
double circuit_source(const Circuit *circuit, double t);
double diode_voltage(const CircuitDiode *diode, const double *x);
/* Adds the diodes' currents to g, and their slopes to Dg unless that is NULL. */
void circuit_add_diodes(const Circuit *circuit, const double *x, double *g, double (*Dg)[MOST_UNKNOWNS]);
/* By a method that shares no code with the library, to about 1e-8 of the source. False if it breaks down. */
bool circuit_solve(const Circuit *circuit, CircuitSolution *solution);

#endif
