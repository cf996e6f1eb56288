/* A method of your own: RODAS3 (Sandu and others, 1997), a linearly implicit method of order 3 for DAEs of index one.
 *
 *     cc -O2 -shared -fPIC rodas3.c -o rodas3.so $(pkg-config --cflags --libs phdae)
 *     phdae-simulate --model toda --method ./rodas3.so --rtol 1e-6
 *
 * Stage i solves  (E / (gamma h) - df/dx) k_i = f(t + c_i h, x + sum a_ij k_j) + E sum C_ij k_j / h + d_i h df/dt. */
#include <phdae/phdae.h>

#include <string.h>

enum { STAGES = 4, DRIFT = STAGES, RATE, VECTORS };

static const double diagonal = 0.5; /* gamma */
static const double a[STAGES][STAGES] = {{0}, {0}, {2, 0}, {2, 0, 1}};
static const double C[STAGES][STAGES] = {{0}, {4}, {1, -1}, {1, -1, -8.0 / 3}};
static const double c[STAGES] = {0, 0, 1, 1};
static const double d[STAGES] = {0.5, 1.5, 0, 0};

static void add(int n, double factor, const double *x, double *y)
{
    for (int i = 0; i < n; i++)
        y[i] += factor * x[i];
}

static PhdaeStatus take_step(PhdaeStep *step, PhdaeMessage *message)
{
    const int n = step->states;
    const double t = step->t, h = step->h, later = t + 1e-4 * h;
    double *const *k = step->work, *drift = step->work[DRIFT], *rate = step->work[RATE];

    if (step->rejections == 0)
        phdae_step_linearize(step, t, step->x);
    const PhdaeStatus status = phdae_step_factor(step, 1 / (diagonal * h), message);
    if (status != PHDAE_OK)
        return status;

    /* The first two stages share f, and df/dt is a difference from it. */
    phdae_step_f(step, t, step->x, k[0]);
    memcpy(k[1], k[0], n * sizeof(double));
    phdae_step_f(step, later, step->x, drift);
    add(n, -1, k[0], drift);

    for (int i = 0; i < STAGES; i++) {
        memcpy(step->x_new, step->x, n * sizeof(double));
        memset(rate, 0, n * sizeof(double));
        for (int j = 0; j < i; j++) {
            add(n, a[i][j], k[j], step->x_new);
            add(n, C[i][j], k[j], rate);
        }
        if (i >= 2)
            phdae_step_f(step, t + c[i] * h, step->x_new, k[i]);
        phdae_model_add_mass(step->model, 1 / h, rate, k[i]);
        add(n, later > t ? d[i] * h / (later - t) : 0, drift, k[i]);
        phdae_step_solve(step, k[i]);
    }

    /* The last stage stood at a solution of order 2, so what it adds is the error estimate. */
    add(n, 1, k[STAGES - 1], step->x_new);
    step->error = phdae_step_norm(step, k[STAGES - 1]);
    return PHDAE_OK;
}

const PhdaeMethod *phdae_define_method(void)
{
    static const PhdaeMethod method = {.version = PHDAE_METHOD_VERSION,
                                       .name = "rodas3",
                                       .summary = "a Rosenbrock method of order 3",
                                       .order = 3,
                                       .adaptive = 1,
                                       .vectors = VECTORS,
                                       .step = take_step};
    return &method;
}
