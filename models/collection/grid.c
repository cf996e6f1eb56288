/* The swing equations of a power grid with nine buses and three generators. The state is the buses' angles, which are
 * algebraic, then the rotors' angles, then their speeds. With F the power that leaves a node less what it is given:
 *     0 = F at a bus,    theta' = omega  and  M omega' = -F - D omega + u  at a rotor.
 * The energy lies in the lines, so it depends on the algebraic variables. */
#include "phdae/phdae.h"

#include <math.h>

enum { BUSES = 9, ROTORS = 3, NODES = BUSES + ROTORS, STATES = NODES + ROTORS, LINES = 12, FAULTED_ROTOR = 1 };

static const double pi = 3.14159265358979323846;
static const struct {
    int from, to;
    double reactance;
} line[LINES] = {{0, 3, 0.0576}, {3, 4, 0.092}, {4, 5, 0.17},  {2, 5, 0.0586}, {5, 6, 0.1008},  {6, 7, 0.072},
                 {7, 1, 0.0625}, {7, 8, 0.161}, {8, 3, 0.085}, {9, 0, 0.0608}, {10, 1, 0.1198}, {11, 2, 0.1813}};
static const double injected[NODES] = {0, 0, 0, 0, -0.9, 0, -1.0, 0, -1.25, 0.67, 1.63, 0.85};
static const double inertia_constant[ROTORS] = {23.64, 6.4, 3.01};
static const double fault_times[] = {0.1, 0.183};

static double inertia(int rotor)
{
    return inertia_constant[rotor] / (60.0 * pi);
}

static double damping(int rotor)
{
    return 0.1 * (rotor + 1) * inertia(rotor);
}

static void fault(void *data, double t, double *u)
{
    (void)data;
    u[0] = t >= fault_times[0] && t < fault_times[1] ? 1.63 : 0.0;
}

static void imbalance(const double *theta, double *F)
{
    for (int k = 0; k < NODES; k++)
        F[k] = -injected[k];
    for (int k = 0; k < LINES; k++) {
        const double flow = sin(theta[line[k].from] - theta[line[k].to]) / line[k].reactance;
        F[line[k].from] += flow;
        F[line[k].to] -= flow;
    }
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *omega = at->x + NODES;
    double F[NODES];
    imbalance(at->x, F);
    for (int k = 0; k < BUSES; k++)
        f[k] = -F[k];
    for (int m = 0; m < ROTORS; m++) {
        f[BUSES + m] = omega[m];
        f[NODES + m] = -F[BUSES + m] - damping(m) * omega[m];
    }
    f[NODES + FAULTED_ROTOR] += at->u[0];
}

static void jacobian(const PhdaePoint *at, double *values)
{
    for (int k = 0; k < LINES; k++) {
        const double slope = cos(at->x[line[k].from] - at->x[line[k].to]) / line[k].reactance;
        for (int end = 0; end < 2; end++) {
            *values++ = -slope;
            *values++ = slope;
        }
    }
    for (int m = 0; m < ROTORS; m++) {
        *values++ = 1.0;
        *values++ = -damping(m);
    }
}

static void add_pattern(PhdaeMatrixBuilder *pattern)
{
    for (int k = 0; k < LINES; k++) {
        const int node[] = {line[k].from, line[k].to};
        for (int end = 0; end < 2; end++) {
            const int row = node[end] < BUSES ? node[end] : node[end] + ROTORS;
            phdae_matrix_add(pattern, row, node[end], 0.0);
            phdae_matrix_add(pattern, row, node[1 - end], 0.0);
        }
    }
    for (int m = 0; m < ROTORS; m++) {
        phdae_matrix_add(pattern, BUSES + m, NODES + m, 0.0);
        phdae_matrix_add(pattern, NODES + m, NODES + m, 0.0);
    }
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const double *theta = at->x, *omega = at->x + NODES;
    PhdaeEnergy energy = {0.0, 0.0};
    imbalance(theta, gradient);
    for (int k = 0; k < LINES; k++) {
        const double sine = sin(0.5 * (theta[line[k].from] - theta[line[k].to]));
        energy.stored += 2.0 * sine * sine / line[k].reactance; /* 1 - cos, without cancellation */
    }
    for (int k = 0; k < NODES; k++)
        energy.stored -= injected[k] * theta[k];
    for (int m = 0; m < ROTORS; m++) {
        gradient[NODES + m] = inertia(m) * omega[m];
        energy.stored += 0.5 * inertia(m) * omega[m] * omega[m];
        energy.dissipation += damping(m) * omega[m] * omega[m];
    }
    y[0] = omega[FAULTED_ROTOR];
    return energy;
}

/* Solves F = 0 with the first angle held at 0, by Jacobi's iteration. It reaches rounding in about 2000 sweeps. */
static void find_steady_state(double *theta)
{
    double stiffness[NODES] = {0};
    for (int k = 0; k < LINES; k++) {
        stiffness[line[k].from] += 1.0 / line[k].reactance;
        stiffness[line[k].to] += 1.0 / line[k].reactance;
    }
    for (int sweep = 0; sweep < 3000; sweep++) {
        double F[NODES];
        imbalance(theta, F);
        for (int k = 1; k < NODES; k++)
            theta[k] -= F[k] / stiffness[k];
    }
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    PhdaeEntry E[2 * ROTORS];
    for (int m = 0; m < ROTORS; m++) {
        E[m] = (PhdaeEntry){BUSES + m, BUSES + m, 1.0};
        E[ROTORS + m] = (PhdaeEntry){NODES + m, NODES + m, inertia(m)};
    }
    PhdaeMatrixBuilder pattern = {0};
    add_pattern(&pattern);
    double x0[STATES] = {0};
    find_steady_state(x0);
    const PhdaeInputSpec input = {.size = sizeof input, .value = fault, .jumps = fault_times, .jump_count = 2};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = STATES,
                                 .ports = 1,
                                 .E = PHDAE_MATRIX(E),
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .f_jacobian = jacobian,
                                 .power_balance = power_balance,
                                 .x0 = x0,
                                 .input = &input,
                                 .t_end = 10.0};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    return status;
}
