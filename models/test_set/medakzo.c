/* MEDAKZO of the Test Set for IVP Solvers, from Akzo Nobel: an antibody a diffuses into a tissue b and binds to it,
 *     a' = (z - 1)^4 / 16 a_zz + (z - 1)^3 / 8 a_z - 100 a b,    b' = -100 a b,
 * where 0 < z <= 1 stands for a half-line. The state is a and b at each of 200 points in turn. The input is a at
 * z = 0, which jumps from 2 to 0 at t = 5. */
#include "phdae/phdae.h"

enum { POINTS = 200, STATES = 2 * POINTS };

static const double dose_ends = 5.0;

static void dose(void *data, double t, double *u)
{
    (void)data;
    u[0] = t < dose_ends ? 2.0 : 0.0;
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const double *x = at->x;
    for (int k = 0; k < POINTS; k++) {
        const int a = 2 * k, b = a + 1;
        const double left = k > 0 ? x[a - 2] : at->u[0], right = k < POINTS - 1 ? x[a + 2] : x[a];
        const double curvature = (left - 2.0 * x[a] + right) * POINTS * POINTS, slope = 0.5 * (right - left) * POINTS;
        const double s = (k + 1.0) / POINTS - 1.0;
        f[b] = -100.0 * x[a] * x[b];
        f[a] = s * s * s * (s * curvature / 16.0 + slope / 8.0) + f[b];
    }
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    double x0[STATES] = {0};
    PhdaeMatrixBuilder pattern = {0};
    for (int a = 0; a < STATES; a += 2) {
        x0[a + 1] = 1.0;
        for (int k = 0; k < 4; k++)
            phdae_matrix_add(&pattern, a + k / 2, a + k % 2, 0.0);
        if (a > 0) {
            phdae_matrix_add(&pattern, a, a - 2, 0.0);
            phdae_matrix_add(&pattern, a - 2, a, 0.0);
        }
    }
    const PhdaeInputSpec input = {.size = sizeof input, .value = dose, .jumps = &dose_ends, .jump_count = 1};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = STATES,
                                 .ports = 1,
                                 .f = dynamics,
                                 .f_pattern = pattern.matrix,
                                 .x0 = x0,
                                 .input = &input,
                                 .t_end = 20.0};
    const PhdaeStatus status = phdae_model_create(&spec, model, message);
    phdae_matrix_free(&pattern);
    return status;
}
