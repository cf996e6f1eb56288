/* The circuits' reference: collocation at two Radau points (order 3), with Newton's method in full, and the error
 * judged and removed by taking each step again as two halves. It needs no consistent start, so it crosses jumps. */
#include "tests/collection/circuit.h"

#include <math.h>
#include <string.h>

enum { STAGES = 2, MOST_ROWS = STAGES * MOST_UNKNOWNS, MOST_ITERATIONS = 100, MOST_ATTEMPTS = 200000 };

static const double tolerance = 1e-8;
static const double node[STAGES] = {1.0 / 3.0, 1.0};
/* h x' at each node, from the stages less the step's start */
static const double derivative[STAGES][STAGES] = {{1.5, 0.5}, {-4.5, 2.5}};

/* Rounding in double precision would hide the leakage of a blocking diode beside a resistor. */
typedef long double Augmented[MOST_ROWS][MOST_ROWS + 1];

/* Leaves the solution in column n. */
static void eliminate(int n, Augmented system)
{
    for (int k = 0; k < n; k++) {
        int pivot = k;
        for (int i = k + 1; i < n; i++)
            pivot = fabsl(system[i][k]) > fabsl(system[pivot][k]) ? i : pivot;
        const long double divisor = system[pivot][k];
        for (int j = k; j <= n; j++) {
            const long double value = system[pivot][j];
            system[pivot][j] = system[k][j];
            system[k][j] = value / divisor;
        }
        for (int i = 0; i < n; i++)
            for (int j = n; i != k && j >= k && system[i][k] != 0.0L; j--)
                system[i][j] -= system[i][k] * system[k][j];
    }
}

static double size_of(const Circuit *circuit, int i)
{
    return i < circuit->nodes ? circuit->amplitude : circuit->amplitude / circuit->impedance;
}

/* The rows of stage s in Newton's system, for the stages x + change. */
static void linearise(const Circuit *circuit, double u, double h, const double *x, const double *change, int s,
                      Augmented system)
{
    const int n = circuit->n;
    double stage[MOST_UNKNOWNS], g[MOST_UNKNOWNS] = {0}, Dg[MOST_UNKNOWNS][MOST_UNKNOWNS] = {{0}};
    for (int i = 0; i < n; i++)
        stage[i] = x[i] + change[n * s + i];
    circuit_add_diodes(circuit, stage, g, Dg);
    for (int i = 0; i < n; i++) {
        long double *row = system[n * s + i];
        row[STAGES * n] = (long double)circuit->B[i] * u - g[i];
        for (int j = 0; j < n; j++) {
            row[STAGES * n] -= (long double)circuit->A[i][j] * stage[j];
            for (int r = 0; r < STAGES; r++) {
                row[n * r + j] = (long double)circuit->E[i][j] * derivative[s][r] / h;
                row[STAGES * n] -= row[n * r + j] * change[n * r + j];
            }
            row[n * s + j] += (long double)circuit->A[i][j] + Dg[i][j];
        }
    }
}

/* The share of a correction that lets no diode's forward voltage leap. */
static double safe_share(const Circuit *circuit, const double *x, const double *change, const double *correction)
{
    double share = 1.0;
    for (int s = 0; s < STAGES; s++)
        for (const CircuitDiode *diode = circuit->diode; diode < circuit->diode + circuit->diodes; diode++) {
            const double voltage = diode_voltage(diode, x) + diode_voltage(diode, change + circuit->n * s);
            const double room = fmax(-voltage, 0.0) + 0.1, rise = diode_voltage(diode, correction + circuit->n * s);
            share = rise > room ? fmin(share, room / rise) : share;
        }
    return share;
}

static bool advance(const Circuit *circuit, double from, double to, double *x)
{
    const int n = circuit->n;
    const double h = to - from;
    double change[MOST_ROWS] = {0}, correction[MOST_ROWS] = {0};
    for (int iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
        Augmented system = {{0}};
        for (int s = 0; s < STAGES; s++) {
            const double u = circuit_source(circuit, fmin(from + node[s] * h, nextafter(to, 0.0)));
            linearise(circuit, u, h, x, change, s, system);
        }
        eliminate(STAGES * n, system);
        bool converged = true;
        for (int k = 0; k < STAGES * n; k++) {
            correction[k] = (double)system[k][STAGES * n];
            converged = converged && fabs(correction[k]) <= tolerance * size_of(circuit, k % n);
        }
        const double share = safe_share(circuit, x, change, correction);
        for (int k = 0; k < STAGES * n; k++)
            change[k] += share * correction[k];
        for (int i = 0; converged && i < n; i++)
            x[i] += change[n + i];
        if (converged)
            return true;
    }
    return false;
}

/* Returns the error over the tolerance, and takes the step if that is at most 1. */
static double attempt(const Circuit *circuit, double from, double to, double *x)
{
    double whole[MOST_UNKNOWNS], halves[MOST_UNKNOWNS];
    memcpy(whole, x, sizeof whole);
    memcpy(halves, x, sizeof halves);
    const double middle = 0.5 * (from + to);
    if (!advance(circuit, from, to, whole) || !advance(circuit, from, middle, halves) ||
        !advance(circuit, middle, to, halves))
        return INFINITY;
    double error = 0.0;
    for (int i = 0; i < circuit->n; i++)
        error = fmax(error, fabs(halves[i] - whole[i]) / (tolerance * size_of(circuit, i)));
    for (int i = 0; error <= 1.0 && i < circuit->n; i++)
        x[i] = halves[i] + (halves[i] - whole[i]) / 7.0;
    return error;
}

bool circuit_solve(const Circuit *circuit, CircuitSolution *solution)
{
    double x[MOST_UNKNOWNS] = {0};
    double t = 0.0, h = 1e-3 * circuit->period;
    int output = 0;
    for (int count = 0; count < MOST_ATTEMPTS && output < CIRCUIT_OUTPUTS; count++) {
        const double output_time = circuit->span * (output + 1) / CIRCUIT_OUTPUTS;
        double to = fmin(t + fmin(h, 0.02 * circuit->period), output_time);
        for (int k = 0; k < PULSE_TIMES; k++)
            to = circuit->pulse[k] > t ? fmin(to, circuit->pulse[k]) : to;
        const double error = attempt(circuit, t, to, x);
        h = (to - t) * fmax(0.2, fmin(4.0, 0.8 * pow(error, -0.25)));
        t = error <= 1.0 ? to : t;
        if (t == output_time)
            memcpy(solution->x[output++], x, sizeof x);
    }
    return output == CIRCUIT_OUTPUTS;
}
