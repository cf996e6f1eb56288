/* The built-in rodas as a plugin: its coefficients, its test of the dense output, and otherwise the public interface.
 */
#include "phdae/phdae.h"
#include "solvers/methods/rodas/tableau.h"

#include <string.h>

enum { STAGES = RODAS_STAGES, BEND = STAGES, DRIFT = BEND + RODAS_BENDS, F, POINT, RATE, VECTORS };

static const double drift_spacing = 0x1p-10;
static const double test_point = 0.4;

static void find_drift(PhdaeStep *step)
{
    double *const *work = step->work;
    const double near = (step->t + drift_spacing * step->h) - step->t;
    const double far = (step->t + 2 * drift_spacing * step->h) - step->t;
    const double first = far / near / (far - near), second = -near / far / (far - near);
    phdae_step_f(step, step->t + near, step->x, work[DRIFT]);
    phdae_step_f(step, step->t + far, step->x, work[RATE]);
    for (int i = 0; i < step->states; i++)
        work[DRIFT][i] = first * (work[DRIFT][i] - work[F][i]) + second * (work[RATE][i] - work[F][i]);
}

/* With a constant stage, the sums are unrolled and the pass is vectorised. */
__attribute__((always_inline)) static inline void take_stage(PhdaeStep *step, int stage)
{
    double *const *k = step->work;
    double *rate = k[RATE];
#pragma omp simd
    for (int i = 0; i < step->states; i++) {
        double change = 0, sum = 0;
#pragma GCC unroll 8
        for (int j = 0; j < stage; j++) {
            change += rodas_a[stage][j] * k[j][i];
            sum += rodas_C[stage][j] * k[j][i];
        }
        step->x_new[i] = step->x[i] + change;
        rate[i] = sum;
    }
    phdae_step_f(step, step->t + rodas_c[stage] * step->h, step->x_new, k[stage]);
    phdae_model_add_mass(step->model, 1 / step->h, rate, k[stage]);
}

static void finish(PhdaeStep *step)
{
    double *const *k = step->work;
#pragma omp simd
    for (int i = 0; i < step->states; i++) {
#pragma GCC unroll 8
        for (int b = 0; b < RODAS_BENDS; b++) {
            double bend = 0;
#pragma GCC unroll 8
            for (int j = 0; j < STAGES; j++)
                bend += rodas_bend[b][j] * k[j][i];
            k[BEND + b][i] = bend;
        }
        step->x_new[i] += k[STAGES - 1][i];
    }
}

static void interpolate(const PhdaeStep *step, double s, double *x)
{
    double *const *bend = step->work + BEND;
#pragma omp simd
    for (int i = 0; i < step->states; i++)
        x[i] =
            (1 - s) * step->x[i] + s * step->x_new[i] + s * (1 - s) * (bend[0][i] + s * (bend[1][i] + s * bend[2][i]));
}

static double error_between(PhdaeStep *step)
{
    double *const *bend = step->work + BEND;
    double *rate = step->work[RATE], *defect = step->work[0];
    const double s = test_point;
    interpolate(step, s, step->work[POINT]);
#pragma omp simd
    for (int i = 0; i < step->states; i++)
        rate[i] = step->x_new[i] - step->x[i] + (1 - 2 * s) * bend[0][i] + s * (2 - 3 * s) * bend[1][i] +
                  s * s * (3 - 4 * s) * bend[2][i];
    phdae_step_f(step, step->t + s * step->h, step->work[POINT], defect);
    phdae_model_add_mass(step->model, -1 / step->h, rate, defect);
    phdae_step_solve(step, defect);
    return phdae_step_norm(step, defect);
}

static PhdaeStatus take_step(PhdaeStep *step, PhdaeMessage *message)
{
    double *const *k = step->work;
    if (step->rejections == 0) {
        phdae_step_f(step, step->t, step->x, k[F]);
        phdae_step_linearize(step, step->t, step->x);
    }
    const PhdaeStatus status = phdae_step_factor(step, 1 / (rodas_gamma * step->h), message);
    if (status != PHDAE_OK)
        return status;
    find_drift(step);
    memcpy(k[0], k[F], (size_t)step->states * sizeof(double));
#pragma GCC unroll 8
    for (int stage = 0; stage < STAGES; stage++) {
        const double share = rodas_d[stage] * step->h;
        if (stage > 0)
            take_stage(step, stage);
        for (int i = 0; rodas_d[stage] != 0 && i < step->states; i++)
            k[stage][i] += share * k[DRIFT][i];
        phdae_step_solve(step, k[stage]);
    }
    finish(step);
    step->error = phdae_step_norm(step, k[STAGES - 1]);
    const double between = step->error <= 1 ? error_between(step) : 0;
    step->error = between < step->error ? step->error : between;
    return PHDAE_OK;
}

const PhdaeMethod *phdae_define_method(void)
{
    static const PhdaeMethod method = {.version = PHDAE_METHOD_VERSION,
                                       .name = "rebuilt-rodas",
                                       .order = 5,
                                       .adaptive = 1,
                                       .vectors = VECTORS,
                                       .step = take_step,
                                       .interpolate = interpolate};
    return &method;
}
