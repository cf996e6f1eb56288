/* Every adaptive method on seeded random circuits, with only rtol given, against an independent solution.
 * "test_circuits FIRST LAST [METHOD [RTOL]]" runs those seeds and prints a table; a single seed also prints its
 * circuit. */
#include "solvers/integrator.h"
#include "tests/collection/circuit.h"
#include "tests/collection/members.h"

#include <stdio.h>
#include <stdlib.h>

/* An explicit method may run out of these on a stiff circuit, and the others must not. */
enum { MOST_EVALUATIONS = 400000 };

typedef struct Bench {
    Circuit circuit;
    long evaluations;
    CircuitSolution found;
} Bench;

static void source(void *data, double t, double *u)
{
    u[0] = circuit_source(&((const Bench *)data)->circuit, t);
}

static void g(void *data, const double *x, double *result)
{
    Bench *bench = data;
    circuit_add_diodes(&bench->circuit, x, result, NULL);
    if (++bench->evaluations > MOST_EVALUATIONS)
        result[0] = NAN;
}

static void f(const PhdaePoint *at, double *result)
{
    const Circuit *circuit = &((const Bench *)at->data)->circuit;
    g(at->data, at->x, result);
    for (int i = 0; i < circuit->n; i++) {
        result[i] = circuit->B[i] * at->u[0] - result[i];
        for (int j = 0; j < circuit->n; j++)
            result[i] -= circuit->A[i][j] * at->x[j];
    }
}

static void f_jacobian(const PhdaePoint *at, double *values)
{
    const Circuit *circuit = &((const Bench *)at->data)->circuit;
    double currents[MOST_UNKNOWNS] = {0}, Dg[MOST_UNKNOWNS][MOST_UNKNOWNS] = {{0}};
    circuit_add_diodes(circuit, at->x, currents, Dg);
    for (int i = 0; i < circuit->n; i++)
        for (int j = 0; j < circuit->n; j++)
            *values++ = -circuit->A[i][j] - Dg[i][j];
}

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const Circuit *circuit = &((const Bench *)data)->circuit;
    double currents[MOST_UNKNOWNS] = {0};
    circuit_add_diodes(circuit, x, currents, NULL);
    PhdaeEnergy result = {0.0, 0.0};
    for (int i = 0; i < circuit->n; i++) {
        effort[i] = x[i];
        result.dissipation += x[i] * currents[i];
        for (int j = 0; j < circuit->n; j++) {
            result.stored += 0.5 * x[i] * circuit->E[i][j] * x[j];
            result.dissipation += x[i] * circuit->A[i][j] * x[j];
        }
    }
    return result;
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const Circuit *circuit = &((const Bench *)at->data)->circuit;
    double stored = 0.0;
    for (int i = 0; i < circuit->n; i++) {
        for (int j = 0; j < circuit->n; j++)
            gradient[i] += circuit->E[i][j] * at->x[j];
        stored += 0.5 * at->x[i] * gradient[i];
    }
    return stored;
}

/* The seeds take turns at three ways to write a model: split, whole, and whole with its Jacobian. */
static PhdaeStatus create_model(Bench *bench, int form, PhdaeModel **model, PhdaeMessage *message)
{
    const Circuit *circuit = &bench->circuit;
    PhdaeMatrixBuilder E = {0}, A = {0}, B = {0}, all = {0};
    phdae_matrix_add(&B, 0, 0, circuit->B[0]);
    for (int i = 0; i < circuit->n; i++)
        for (int j = 0; j < circuit->n; j++) {
            phdae_matrix_add(&all, i, j, 0.0);
            if (circuit->E[i][j] != 0.0)
                phdae_matrix_add(&E, i, j, circuit->E[i][j]);
            if (circuit->A[i][j] != 0.0)
                phdae_matrix_add(&A, i, j, circuit->A[i][j]);
        }
    const PhdaeInputSpec input = {.size = sizeof input,
                                  .value = source,
                                  .data = bench,
                                  .corners = circuit->pulse,
                                  .corner_count = circuit->waveform == WAVE_TRAPEZOID ? PULSE_TIMES : 0,
                                  .jumps = circuit->pulse + 1,
                                  .jump_count = circuit->waveform == WAVE_RECTANGLE ? 2 : 0};
    PhdaeModelSpec spec = {
        .size = sizeof spec, .states = circuit->n, .ports = 1, .E = E.matrix, .input = &input, .data = bench};
    if (form == 0) {
        spec.A = A.matrix;
        spec.B = B.matrix;
        spec.g = g;
        spec.energy = energy;
    } else {
        spec.f = f;
        spec.f_pattern = all.matrix;
        spec.f_jacobian = form == 2 ? f_jacobian : NULL;
        spec.hamiltonian = hamiltonian;
    }
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&E);
    phdae_matrix_free(&A);
    phdae_matrix_free(&B);
    phdae_matrix_free(&all);
    return status;
}

static int keep(void *context, const PhdaeSample *sample)
{
    Bench *bench = context;
    const long output = lround(sample->t / bench->circuit.span * CIRCUIT_OUTPUTS);
    if (output > 0)
        memcpy(bench->found.x[output - 1], sample->x, sizeof(double) * (size_t)bench->circuit.n);
    return 0;
}

/* Voltages are measured by the source's, and currents by the largest, or a hundredth of a typical one if that is more.
 */
static double error_of(const Bench *bench, const CircuitSolution *exact)
{
    const Circuit *circuit = &bench->circuit;
    double current = 0.01 * circuit->amplitude / circuit->impedance, error = 0.0;
    for (int k = 0; k < CIRCUIT_OUTPUTS; k++)
        for (int i = circuit->nodes; i < circuit->n; i++)
            current = fmax(current, fabs(exact->x[k][i]));
    for (int k = 0; k < CIRCUIT_OUTPUTS; k++)
        for (int i = 0; i < circuit->n; i++) {
            const double miss = fabs(bench->found.x[k][i] - exact->x[k][i]);
            error = isnan(miss) ? INFINITY : fmax(error, miss / (i < circuit->nodes ? circuit->amplitude : current));
        }
    return error;
}

typedef enum Verdict { SOLVED, EXCUSED, FAULT } Verdict;

static Verdict solve(int seed, const CircuitSolution *exact, const char *method, double rtol, bool aloud)
{
    Bench bench = {.circuit = circuit_draw((uint64_t)seed)};
    const PhdaeOptions options = {.size = sizeof options,
                                  .method = method,
                                  .rtol = rtol,
                                  .t_end = bench.circuit.span,
                                  .output_step = bench.circuit.span / CIRCUIT_OUTPUTS,
                                  .observe = keep,
                                  .context = &bench};
    PhdaeModel *model = NULL;
    PhdaeMessage message = {""};
    PhdaeStats stats = {.size = sizeof stats};
    PhdaeStatus status = create_model(&bench, seed % 3, &model, &message);
    if (status == PHDAE_OK)
        status = phdae_integrate(model, &options, NULL, &stats, &message);
    phdae_model_destroy(model);
    const double error = status == PHDAE_OK ? error_of(&bench, exact) : INFINITY;
    const bool too_stiff = strcmp(method, "dop853") == 0 && bench.evaluations > MOST_EVALUATIONS;
    const bool may_fail = too_stiff || strcmp(method, "ida-stock") == 0;
    const bool sound = error <= fmax(500.0 * rtol, 1e-5) || (may_fail && status == PHDAE_FAILED);
    if (aloud || !sound)
        printf("%5d  %-10s%7.0e%9.1e%8ld  %s %s%s\n", seed, method, rtol, error, stats.steps, sound ? "" : "FAULT",
               bench.evaluations > MOST_EVALUATIONS ? "(out of evaluations) " : "",
               status == PHDAE_OK ? "" : message.text);
    if (!sound)
        return FAULT;
    return status == PHDAE_OK ? SOLVED : EXCUSED;
}

static int examine(int seed, const char *methods, double rtol, bool aloud)
{
    const Circuit circuit = circuit_draw((uint64_t)seed);
    CircuitSolution exact;
    if (!circuit_solve(&circuit, &exact)) {
        printf("%5d  FAULT: the reference breaks down\n", seed);
        return 1;
    }
    int faults = 0;
    for (int m = 0; method_at(m); m++)
        if (method_at(m)->adaptive && is_chosen(methods, method_at(m)->name))
            faults += solve(seed, &exact, method_at(m)->name, rtol, aloud) == FAULT;
    return faults;
}

static void random_circuits_are_solved(void **state)
{
    (void)state;
    int faults = 0;
    for (int seed = 1; seed <= 24; seed++)
        faults += examine(seed, "all", seed % 4 ? 1e-6 : 1e-4, false);
    assert_int_equal(faults, 0);
}

/* In these the first steps are short enough to lose a floating capacitor's common voltage in rounding. */
static void floating_capacitors_survive_short_steps(void **state)
{
    (void)state;
    assert_int_equal(examine(87, "all", 1e-6, false) + examine(170, "all", 1e-6, false) +
                         examine(672, "eop", 1e-6, false) + examine(672, "auto", 1e-6, false),
                     0);
}

/* An output between two steps starts from a guess far up a diode's exponential, and Newton's method from there. */
static void a_wild_guess_is_not_taken_for_a_root(void **state)
{
    (void)state;
    const Circuit circuit = circuit_draw(208);
    CircuitSolution exact;
    assert_true(circuit_solve(&circuit, &exact));
    assert_int_equal(solve(208, &exact, "dop853", 1e-6, false), SOLVED);
}

/* These rest until a steep pulse, whose peak the constraint cannot bear while the capacitors are empty. */
static void a_late_steep_pulse_gets_its_scales(void **state)
{
    (void)state;
    assert_int_equal(
        examine(159, "eop", 1e-6, false) + examine(180, "eop", 1e-6, false) + examine(180, "ida", 1e-6, false), 0);
    assert_int_equal(examine(159, "auto", 1e-6, false) + examine(180, "auto", 1e-6, false), 0);
}

static void circuits_on_which_a_stiff_method_once_failed(void **state)
{
    (void)state;
    assert_int_equal(
        examine(573, "all", 1e-6, false) + examine(585, "all", 1e-6, false) + examine(912, "all", 1e-6, false), 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(random_circuits_are_solved), cmocka_unit_test(floating_capacitors_survive_short_steps),
        cmocka_unit_test(a_wild_guess_is_not_taken_for_a_root), cmocka_unit_test(a_late_steep_pulse_gets_its_scales),
        cmocka_unit_test(circuits_on_which_a_stiff_method_once_failed)};
    if (argc < 3)
        return cmocka_run_group_tests(tests, NULL, NULL);
    const int first = (int)strtol(argv[1], NULL, 10), last = (int)strtol(argv[2], NULL, 10);
    if (!filters_are_known("all", argc > 3 ? argv[3] : "all"))
        return 2;
    if (last < first) {
        print_error("there is no seed from %d to %d\n", first, last);
        return 2;
    }
    if (first == last)
        circuit_print((uint64_t)first);
    printf("%5s  %-10s%7s%9s%8s\n", "seed", "method", "rtol", "error", "steps");
    int faults = 0;
    for (int seed = first; seed <= last; seed++)
        faults += examine(seed, argc > 3 ? argv[3] : "all", argc > 4 ? strtod(argv[4], NULL) : 1e-6, true);
    printf("%d faults\n", faults);
    return faults > 0;
}
