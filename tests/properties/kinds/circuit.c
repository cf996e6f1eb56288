/* The collection's random circuits: resistors, coils, diodes and capacitors that may float, behind a sine or a pulse.
 */
#include "tests/collection/circuit.h"
#include "tests/properties/kinds.h"

#include <string.h>

static void diodes(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    if (!Dg) {
        circuit_add_diodes(self->parts, x, g, NULL);
        return;
    }
    double slopes[MOST_UNKNOWNS][MOST_UNKNOWNS] = {{0}};
    circuit_add_diodes(self->parts, x, g, slopes);
    for (int i = 0; i < self->n; i++)
        for (int j = 0; j < self->n; j++)
            Dg[i][j] += slopes[i][j];
}

static double source(const Specimen *self, double t)
{
    return circuit_source(self->parts, t);
}

void draw_circuit(Specimen *self)
{
    const int seed = draw_whole(self, 1, 1000000000);
    Circuit *circuit = specimen_parts(self, sizeof *circuit);
    *circuit = circuit_draw((uint64_t)seed);
    specimen_describe(self, "the circuit that \"test_circuits %d %d\" prints\n", seed, seed);
    specimen_resize(self, circuit->n);
    for (int i = 0; i < circuit->n; i++) {
        memcpy(self->E[i], circuit->E[i], sizeof circuit->E[i]);
        memcpy(self->A[i], circuit->A[i], sizeof circuit->A[i]);
        self->B[i] = circuit->B[i];
        self->least_size[i] = circuit->amplitude * (i < circuit->nodes ? 1.0 : 0.1 / circuit->impedance);
    }
    self->g = diodes;
    self->energy = specimen_quadratic_energy;
    self->source = source;
    self->jumps = circuit->waveform == WAVE_RECTANGLE;
    if (circuit->waveform != WAVE_SINE)
        for (int k = 0; k < PULSE_TIMES; k += self->jumps ? 2 : 1)
            self->breaks[self->break_count++] = circuit->pulse[k];
    self->span = circuit->span;
    self->quickest = 1e-5 * circuit->period;
    self->stiff = true;
    self->finest_rtol = 1e-8;
}
