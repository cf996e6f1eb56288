/* The energy balance of default eop on the built-in models. With the argument `all`, at full size and every tolerance,
 * as a table. */
#include "tests/solvers/audit.h"

#include "models/catalogue.h"
#include "solvers/energy/power.h"

#include <stdio.h>

/* W and D by Gauss's rule of five points on the dense output of a tight run that keeps no books. */
static Flow integrate_power(PhdaeModel *model, double rtol)
{
    const double far = sqrt(5 + 2 * sqrt(10.0 / 7)) / 3, near = sqrt(5 - 2 * sqrt(10.0 / 7)) / 3;
    const double light = (322 - 13 * sqrt(70)) / 900, heavy = (322 + 13 * sqrt(70)) / 900;
    const double node[] = {-far, -near, 0, near, far}, weight[] = {light, heavy, 128.0 / 225, heavy, light};
    const PhdaeOptions options = options_for("radau", 0, rtol, phdae_model_end_time(model));
    PhdaeIntegrator *integrator = NULL;
    const PhdaeSample *sample = NULL;
    double u[64], y[64];
    assert_in_range(model->ports, 0, COUNT_OF(u));
    assert_int_equal(phdae_integrator_create(model, &options, &integrator, NULL), PHDAE_OK);
    Flow sum = {0, 0};
    for (double end = 0; end < options.t_end;) {
        const double start = end;
        assert_int_equal(phdae_integrator_step(integrator, &sample, NULL), PHDAE_OK);
        end = sample->t;
        const double half = (end - start) / 2;
        for (size_t k = 0; k < COUNT_OF(node); k++) {
            const double t = start + half * (1 + node[k]);
            assert_int_equal(phdae_integrator_sample(integrator, t, &sample, NULL), PHDAE_OK);
            input_value(model->input, t, SIDE_AFTER, u);
            sum.dissipated +=
                half * weight[k] * model->kernels->energy(model, AT(t, sample->x, u), NULL, y).dissipation;
            for (int port = 0; port < model->ports; port++)
                sum.supplied += half * weight[k] * u[port] * y[port];
        }
    }
    phdae_integrator_destroy(integrator);
    return sum;
}

static int survey_model(PhdaeModel *model, const char *name, bool all)
{
    const Flow exact = integrate_power(model, all ? 1e-11 : 1e-9);
    /* On finite elements eop retreats to order 2, and its state then errs by more than the sums may. */
    const char *method = strcmp(name, "beam") == 0 || strcmp(name, "string") == 0 ? "auto" : "eop";
    int faults = 0;
    for (int digits = 3; digits <= (all ? 9 : 6); digits += all ? 1 : 3) {
        const double rtol = pow(10, -digits);
        const Audit audit = audit_run(model, options_for(method, 0, rtol, phdae_model_end_time(model)), NULL, NULL);
        const double range = fmax(audit.highest - audit.lowest, 1e-2 * fabs(audit.highest));
        const double in_play = fmax(range, fmax(fabs(exact.supplied), exact.dissipated));
        const Flow error = {fabs(audit.last.supplied - exact.supplied) / in_play,
                            fabs(audit.last.dissipated - exact.dissipated) / in_play};
        const bool sound = is_sound(&audit) && error.supplied <= 10 * rtol && error.dissipated <= 10 * rtol;
        faults += !sound;
        if (all || !sound)
            printf("%-15s 1e-%d  worst/range %8.1e  uncorrected %4ld of %7ld  error of W %8.1e, of D %8.1e %s %s\n",
                   name, digits, audit.worst / range, audit.stats.uncorrected, audit.stats.steps, error.supplied,
                   error.dissipated, sound ? "" : "FAULT", audit.notes.text);
    }
    return faults;
}

static int survey(bool all)
{
    int faults = 0;
    for (int i = 0; model_at(i); i++) {
        const char *name = model_at(i)->name;
        /* eddy's H needs u'. */
        if (strcmp(name, "eddy") == 0 || (!all && strcmp(name, "ring-modulator") == 0))
            continue;
        const bool field =
            strcmp(name, "allen-cahn") == 0 || strcmp(name, "sine-gordon") == 0 || strcmp(name, "toda") == 0;
        PhdaeModel *model = load(name, field && !all ? "N=32" : "");
        faults += survey_model(model, name, all);
        phdae_model_destroy(model);
    }
    return faults;
}

static void holds_on_the_built_in_models(void **state)
{
    (void)state;
    assert_int_equal(survey(false), 0);
}

int main(int argc, char **argv)
{
    if (argc > 1 && strcmp(argv[1], "all") == 0)
        return survey(true) > 0;
    const struct CMUnitTest tests[] = {cmocka_unit_test(holds_on_the_built_in_models)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
