#include "tests/collection/circuit.h"

#include "tests/testing.h"

#include <stdio.h>

typedef struct Drawing {
    Circuit circuit;
    uint64_t seed;
    bool aloud;
} Drawing;

static double decades(Drawing *drawing, double least, double most)
{
    return pow(10.0, random_between(&drawing->seed, least, most));
}

static int pick(Drawing *drawing, int least, int most)
{
    return (int)floor(random_between(&drawing->seed, least, most + 1));
}

static void announce(const Drawing *drawing, const char *element, int a, int b, double value)
{
    if (drawing->aloud)
        printf("%-10s%3d%3d  %g\n", element, a + 1, b + 1, value);
}

static void stamp(double (*matrix)[MOST_UNKNOWNS], int a, int b, double value)
{
    if (a != GROUND)
        matrix[a][a] += value;
    if (b != GROUND)
        matrix[b][b] += value;
    if (a != GROUND && b != GROUND) {
        matrix[a][b] -= value;
        matrix[b][a] -= value;
    }
}

static void add_resistor(Drawing *drawing, int a, int b)
{
    const double resistance = drawing->circuit.impedance * decades(drawing, -1.5, 2.0);
    stamp(drawing->circuit.A, a, b, 1.0 / resistance);
    announce(drawing, "resistor", a, b, resistance);
}

static void add_capacitor(Drawing *drawing, int a, int b)
{
    const double capacitance = drawing->circuit.period / drawing->circuit.impedance * decades(drawing, -3.0, 0.5);
    stamp(drawing->circuit.E, a, b, capacitance);
    announce(drawing, "capacitor", a, b, capacitance);
}

static void add_coil(Drawing *drawing, int a, int b)
{
    Circuit *circuit = &drawing->circuit;
    const int k = circuit->n++;
    circuit->E[k][k] = circuit->period * circuit->impedance * decades(drawing, -2.5, 0.0);
    circuit->A[k][k] = circuit->impedance * decades(drawing, -2.0, -0.5);
    for (int end = 0; end < 2; end++) {
        const int node = end ? b : a;
        if (node != GROUND) {
            circuit->A[node][k] = end ? -1.0 : 1.0;
            circuit->A[k][node] = -circuit->A[node][k];
        }
    }
    announce(drawing, "coil", a, b, circuit->E[k][k]);
    announce(drawing, "  its ohms", a, b, circuit->A[k][k]);
}

static void add_diode(Drawing *drawing, int a, int b)
{
    Circuit *circuit = &drawing->circuit;
    const bool reversed = pick(drawing, 0, 1);
    CircuitDiode *diode = &circuit->diode[circuit->diodes++];
    *diode = (CircuitDiode){.anode = reversed ? b : a, .cathode = reversed ? a : b};
    diode->saturation_current = decades(drawing, -14.0, -8.0);
    diode->thermal_voltage = random_between(&drawing->seed, 0.026, 0.05);
    stamp(circuit->A, a, b, 1e-9);
    announce(drawing, "diode", diode->anode, diode->cathode, diode->saturation_current);
}

static void add_source(Drawing *drawing)
{
    Circuit *circuit = &drawing->circuit;
    circuit->waveform = (Waveform)pick(drawing, WAVE_SINE, WAVE_RECTANGLE);
    circuit->amplitude = decades(drawing, 0.0, 2.0);
    circuit->span = circuit->period * random_between(&drawing->seed, 1.5, 4.0);
    const double rise = circuit->waveform == WAVE_TRAPEZOID ? circuit->period * decades(drawing, -3.0, -1.0) : 0.0;
    const double start = circuit->period * random_between(&drawing->seed, 0.1, 0.5);
    const double end = start + circuit->period * random_between(&drawing->seed, 0.2, 0.8);
    memcpy(circuit->pulse, (double[]){start, start + rise, end, end + rise}, sizeof circuit->pulse);
    const double resistance = circuit->impedance * decades(drawing, -1.5, 0.0);
    circuit->B[0] = 1.0 / resistance;
    stamp(circuit->A, 0, GROUND, 1.0 / resistance);
    announce(drawing, (const char *const[]){"sine", "trapezoid", "rectangle"}[circuit->waveform], 0, GROUND,
             circuit->amplitude);
    announce(drawing, "  its ohms", 0, GROUND, resistance);
}

static Circuit draw(uint64_t seed, bool aloud)
{
    Drawing drawing = {.seed = seed * 0x9e3779b97f4a7c15U, .aloud = aloud};
    Circuit *circuit = &drawing.circuit;
    circuit->n = circuit->nodes = pick(&drawing, 2, MOST_UNKNOWNS - 2);
    circuit->impedance = decades(&drawing, 0.0, 4.0);
    circuit->period = decades(&drawing, -8.0, 0.0);
    add_source(&drawing);
    for (int node = 1; node < circuit->nodes; node++) {
        const int earlier = pick(&drawing, 0, node - 1);
        (pick(&drawing, 0, 2) == 0 ? add_diode : add_resistor)(&drawing, node, earlier);
    }
    const int coils = pick(&drawing, 0, 2), capacitors = pick(&drawing, 1, 3);
    const int diodes = pick(&drawing, 1, 2), resistors = pick(&drawing, 1, 2);
    for (int k = 0; k < coils + capacitors + diodes + resistors; k++) {
        const int a = pick(&drawing, 0, circuit->nodes - 1);
        const int other = pick(&drawing, 0, 1) ? pick(&drawing, 0, circuit->nodes - 1) : GROUND;
        const int b = other == a ? GROUND : other;
        if (k < coils + capacitors)
            (k < coils ? add_coil : add_capacitor)(&drawing, a, b);
        else
            (k < coils + capacitors + diodes ? add_diode : add_resistor)(&drawing, a, b);
    }
    return drawing.circuit;
}

Circuit circuit_draw(uint64_t seed)
{
    return draw(seed, false);
}

void circuit_print(uint64_t seed)
{
    const Circuit circuit = draw(seed, true);
    printf("period %g, span %g, pulse from %g to %g\n", circuit.period, circuit.span, circuit.pulse[0],
           circuit.pulse[3]);
}

double circuit_source(const Circuit *circuit, double t)
{
    const double *pulse = circuit->pulse;
    if (circuit->waveform == WAVE_SINE)
        return circuit->amplitude * sin(2.0 * M_PI * t / circuit->period);
    if (t < pulse[0] || t >= pulse[3])
        return 0.0;
    if (t < pulse[1])
        return circuit->amplitude * (t - pulse[0]) / (pulse[1] - pulse[0]);
    return t < pulse[2] ? circuit->amplitude : circuit->amplitude * (pulse[3] - t) / (pulse[3] - pulse[2]);
}

double diode_voltage(const CircuitDiode *diode, const double *x)
{
    return (diode->anode == GROUND ? 0.0 : x[diode->anode]) - (diode->cathode == GROUND ? 0.0 : x[diode->cathode]);
}

void circuit_add_diodes(const Circuit *circuit, const double *x, double *g, double (*Dg)[MOST_UNKNOWNS])
{
    for (const CircuitDiode *diode = circuit->diode; diode < circuit->diode + circuit->diodes; diode++) {
        const double current = diode->saturation_current * expm1(diode_voltage(diode, x) / diode->thermal_voltage);
        if (diode->anode != GROUND)
            g[diode->anode] += current;
        if (diode->cathode != GROUND)
            g[diode->cathode] -= current;
        if (Dg)
            stamp(Dg, diode->anode, diode->cathode, (current + diode->saturation_current) / diode->thermal_voltage);
    }
}
