/* A user's program that calls every function, and sets every member, that release 1.1 added. */
#include "tests/release/fence.h"

#include <math.h>

static const double pi = 3.14159265358979323846;

static int near(double value, double expected)
{
    return fabs(value - expected) < 1e-6;
}

/* q' = p,  p' = u - q */
static PhdaeModel *spring(void)
{
    PhdaeMatrixBuilder *J = fenced(&(PhdaeMatrixBuilder){0}, sizeof *J);
    phdae_matrix_add(J, 0, 1, 1);
    phdae_matrix_add(J, 1, 0, -1);
    const PhdaeEntry one[] = {{0, 0, 1}, {1, 1, 1}}, R[] = {{1, 1, 0}}, B[] = {{1, 0, 1}};
    const PhdaeLinearSpec spec = {.size = sizeof spec,
                                  .states = 2,
                                  .ports = 1,
                                  .J = J->matrix,
                                  .R = PHDAE_MATRIX(R),
                                  .Q = PHDAE_MATRIX(one),
                                  .E = PHDAE_MATRIX(one),
                                  .B = PHDAE_MATRIX(B)};
    PhdaeModel *model = NULL;
    REQUIRE(phdae_model_create_linear(fenced(&spec, sizeof spec), &model, &message) == PHDAE_OK);
    phdae_matrix_free(J);
    REQUIRE(phdae_model_end_time(model) == 5 && phdae_model_note(model)[0] == '\0');
    return model;
}

static double height_above(const PhdaePoint *at)
{
    return at->x[0] - *(const double *)at->data;
}

/* From (1, 0), q is cos t. The first event never happens; it is there so that the second is found by its stride. */
static void try_stepping(PhdaeModel *model, const char *method)
{
    double levels[] = {2, 0};
    const PhdaeEvent events[] = {{height_above, &levels[0], 0, 0}, {height_above, &levels[1], 1, 1}};
    const PhdaeOptions options = {.size = sizeof options,
                                  .method = method,
                                  .t_end = INFINITY,
                                  .rtol = 1e-10,
                                  .x0 = (const double[]){1, 0},
                                  .max_step = 0.01,
                                  .nominal = (const double[]){1, 1},
                                  .balance = 1,
                                  .events = fenced(events, sizeof events),
                                  .event_count = 2};
    PhdaeIntegrator *integrator = NULL;
    const PhdaeSample *now = NULL;
    REQUIRE(phdae_integrator_create(model, fenced(&options, sizeof options), &integrator, &message) == PHDAE_OK);
    REQUIRE(phdae_integrator_step(integrator, &now, &message) == PHDAE_OK && now->t > 0 && now->event == -1);
    const double middle = now->t / 2;
    REQUIRE(phdae_integrator_sample(integrator, middle, &now, &message) == PHDAE_OK && now->t == middle);
    REQUIRE(phdae_integrator_advance(integrator, 10, &now, &message) == PHDAE_OK);
    REQUIRE(now->event == 1 && near(now->t, 1.5 * pi) && near(now->y[0], 1));

    /* The reset supplies 4, and then the force of 1 moves the mass from 3 to 1. */
    REQUIRE(phdae_integrator_restart(integrator, (double[]){3, 0}, (double[]){1}, &message) == PHDAE_OK);
    REQUIRE(phdae_integrator_advance(integrator, 2 * pi, &now, &message) == PHDAE_OK);
    REQUIRE(near(now->x[0], 1) && near(now->energy, 2.5) && near(now->supplied, 2));
    REQUIRE(near(now->dissipated, 0) && near(now->defect, 0));

    PhdaeStats *stats = fenced(&(PhdaeStats){.size = sizeof *stats, .uncorrected = -1}, sizeof *stats);
    REQUIRE(phdae_integrator_stats(integrator, stats, &message) == PHDAE_OK);
    REQUIRE(stats->size == sizeof *stats && stats->steps >= 628 && stats->uncorrected >= 0);
    phdae_integrator_destroy(integrator);
}

/* x' = u - rate x,  H = x^2 / 2,  y = x */
static void lag(const PhdaePoint *at, double *f)
{
    f[0] = at->u[0] - *(const double *)at->data * at->x[0];
}

static void lag_jacobian(const PhdaePoint *at, double *values)
{
    values[0] = -*(const double *)at->data;
}

static double lag_energy(const PhdaePoint *at, double *gradient)
{
    gradient[0] = at->x[0];
    return at->x[0] * at->x[0] / 2;
}

static double wrong_energy(const PhdaePoint *at, double *gradient)
{
    return 2 * lag_energy(at, gradient);
}

static PhdaeEnergy lag_balance(const PhdaePoint *at, double *gradient, double *y)
{
    y[0] = at->x[0];
    return (PhdaeEnergy){lag_energy(at, gradient), *(const double *)at->data * y[0] * y[0]};
}

static void square_wave(void *data, double t, double *u)
{
    (void)data;
    u[0] = fmod(t, 1) < 0.5;
}

/* `spec` holds the energy's callback. */
static PhdaeModel *lag_model(PhdaeModelSpec spec)
{
    const PhdaeEntry place[] = {{0, 0, 0}};
    const PhdaeInputSpec input = {
        .size = sizeof input, .value = square_wave, .jumps = (double[]){0, 0.5}, .jump_count = 2, .period = 1};
    double *rate = fenced(&(double){1}, sizeof *rate);
    spec.size = sizeof spec;
    spec.states = spec.ports = phdae_whole_parameter(NULL, "N", 1, 1, 2);
    spec.f = lag;
    spec.f_pattern = PHDAE_MATRIX(place);
    spec.f_jacobian = lag_jacobian;
    spec.input = fenced(&input, sizeof input);
    spec.nominal = (const double[]){1};
    spec.t_end = 2;
    spec.data = rate;
    spec.data_size = sizeof *rate;
    PhdaeModel *model = NULL;
    REQUIRE(phdae_model_create(fenced(&spec, sizeof spec), &model, &message) == PHDAE_OK);
    *rate = NAN; /* the model has its copy */
    return model;
}

static void try_options(PhdaeModel *model)
{
    const char *const energies[] = {"balance", "auxiliary", "off"};
    PhdaeOptions options = {
        .size = sizeof options, .method = "eop", .t_end = phdae_model_end_time(model), .rtol = 1e-9};
    for (int k = 0; k < 6; k++) {
        options.energy = energies[k / 2];
        options.jacobian = k % 2 ? "never" : "auto";
        double x = NAN;
        REQUIRE(phdae_integrate(model, fenced(&options, sizeof options), &x, NULL, &message) == PHDAE_OK);
        REQUIRE(near(x, exp(-0.5) - exp(-1) + exp(-1.5) - exp(-2)));
    }
    options.max_steps = 2;
    REQUIRE(phdae_integrate(model, fenced(&options, sizeof options), NULL, NULL, &message) == PHDAE_FAILED);
}

static void count_finding(void *counts, const PhdaeFinding *finding)
{
    REQUIRE(finding->check[0] != '\0' && finding->detail != NULL && finding->verdict <= PHDAE_CHECK_FAULT);
    ((int *)counts)[finding->verdict]++;
}

/* Destroys the model. */
static void expect_check(PhdaeModel *model, PhdaeStatus status)
{
    int counts[PHDAE_CHECK_FAULT + 1] = {0};
    const PhdaeOptions options = {.size = sizeof options, .t_end = 1, .x0 = (const double[]){1, 0}};
    REQUIRE(phdae_model_check(model, fenced(&options, sizeof options), count_finding, counts, &message) == status);
    REQUIRE(counts[PHDAE_CHECK_OK] > 0 && (counts[PHDAE_CHECK_FAULT] > 0) == (status == PHDAE_BAD_MODEL));
    phdae_model_destroy(model);
}

int main(void)
{
    const char *const methods[] = {"eop", "ida", "dop853", "radau", "rodas"};
    PhdaeModel *model = spring();
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        try_stepping(model, methods[i]);
    expect_check(model, PHDAE_OK);

    model = lag_model((PhdaeModelSpec){.power_balance = lag_balance});
    try_options(model);
    expect_check(model, PHDAE_OK);
    expect_check(lag_model((PhdaeModelSpec){.hamiltonian = lag_energy}), PHDAE_OK);
    expect_check(lag_model((PhdaeModelSpec){.hamiltonian = wrong_energy}), PHDAE_BAD_MODEL);
    return 0;
}
