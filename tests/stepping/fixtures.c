#include "tests/stepping/fixtures.h"

#include <stdio.h>

static const double fixed_step = 1e-3;
static const double rtol = 1e-9;

static void spring(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -at->x[0] - *(const double *)at->data * at->x[1] + at->u[0];
}

static PhdaeEnergy spring_power(const PhdaePoint *at, double *gradient, double *y)
{
    const double q = gradient[0] = at->x[0], p = gradient[1] = y[0] = at->x[1];
    return (PhdaeEnergy){(q * q + p * p) / 2, *(const double *)at->data * p * p};
}

static PhdaeModel *created(PhdaeModelSpec spec)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    spec.size = sizeof spec;
    spec.states = 2;
    spec.ports = 1;
    assert_ok(phdae_model_create(&spec, &model, &message), message);
    return model;
}

PhdaeModel *spring_model(double damping)
{
    return created((PhdaeModelSpec){.f = spring,
                                    .power_balance = spring_power,
                                    .x0 = (const double[]){1, 0},
                                    .data = &damping,
                                    .data_size = sizeof damping});
}

static void cubic(const PhdaePoint *at, double *f)
{
    const double z = at->x[1];
    f[0] = -z;
    f[1] = at->x[0] + at->u[0] - z - z * z * z;
}

PhdaeModel *cubic_model(void)
{
    const PhdaeEntry E[] = {{0, 0, 1}};
    return created((PhdaeModelSpec){.f = cubic, .E = PHDAE_MATRIX(E), .x0 = (const double[]){2, 1}});
}

int run_for_each_method(const struct CMUnitTest *tests, size_t count)
{
    int failures = 0;
    for (int k = 0; method_at(k); k++)
        for (size_t i = 0; i < count; i++) {
            char name[128];
            (void)snprintf(name, sizeof name, "%s: %s", method_at(k)->name, tests[i].name);
            MethodInfo method = *method_at(k);
            const struct CMUnitTest one[] = {{name, tests[i].test_func, NULL, NULL, &method}};
            failures += cmocka_run_group_tests(one, NULL, NULL);
        }
    return failures > 0;
}

PhdaeOptions options_for(const MethodInfo *method, double t_end)
{
    return (PhdaeOptions){.size = sizeof(PhdaeOptions),
                          .method = method->name,
                          .t_end = t_end,
                          .rtol = method->adaptive ? rtol : 0.0,
                          .dt = method->adaptive ? 0.0 : fixed_step};
}

double accuracy_of(const MethodInfo *method)
{
    return method->adaptive ? 1e-7 : fmax(10 * pow(fixed_step, method->order), 1e-7);
}

double accuracy_after(const MethodInfo *method, int restarts)
{
    return restarts * (method->adaptive ? rtol : fmax(2 * pow(fixed_step, method->order), rtol));
}

PhdaeIntegrator *stepper_for(PhdaeModel *model, const PhdaeOptions *options)
{
    PhdaeIntegrator *integrator = NULL;
    PhdaeMessage message;
    assert_ok(phdae_integrator_create(model, options, &integrator, &message), message);
    return integrator;
}

const PhdaeSample *advanced_to(PhdaeIntegrator *integrator, double t)
{
    const PhdaeSample *sample = NULL;
    PhdaeMessage message;
    assert_ok(phdae_integrator_advance(integrator, t, &sample, &message), message);
    return sample;
}

void restart_with(PhdaeIntegrator *integrator, const double *x, const double *u)
{
    PhdaeMessage message;
    assert_ok(phdae_integrator_restart(integrator, x, u, &message), message);
}
