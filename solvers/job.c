/* Checks a job's options, and fills in their defaults. */
#include "base/vector.h"
#include "solvers/linear/linear.h"
#include "solvers/method.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double least_rtol = 1e-15;

static PhdaeStatus check_names(const Job *job, const Method *method, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    if (options->scheme && strcmp(options->scheme, "guarded") != 0 && strcmp(options->scheme, "published") != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "--scheme %s is unknown; choose guarded or published", options->scheme);
    if (!options->linear)
        return PHDAE_OK;
    TRY(linear_check(job->model, options->linear, message));
    if ((method->traits & USES_OWN_LINEAR) && strcmp(options->linear, "band") != 0 &&
        strcmp(options->linear, "klu") != 0)
        return FAIL(message, PHDAE_BAD_INPUT, "--linear %s: %s has only SUNDIALS' own solvers, band and klu",
                    options->linear, method->info.name);
    return PHDAE_OK;
}

/* An option that the method would ignore is a misunderstanding, so it is refused. */
static PhdaeStatus check_numbers(const PhdaeOptions *options, const Method *method, PhdaeMessage *message)
{
    const bool adaptive = method->info.adaptive;
    const struct {
        const char *name;
        double value;
        bool applies;
    } numbers[] = {
        {"dt", options->dt, !adaptive},
        {"rtol", options->rtol, adaptive},
        {"atol", options->atol, adaptive},
        {"max-order", (double)options->max_order, (method->traits & USES_MAX_ORDER) != 0},
        {"c0", options->c0, (method->traits & USES_C0) != 0},
        {"newton-tol", options->newton_tol, (method->traits & USES_NEWTON_TOL) != 0},
        {"output-step", options->output_step, true},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (!isfinite(numbers[i].value) || numbers[i].value < 0.0)
            return FAIL(message, PHDAE_BAD_INPUT, "--%s is %g; it must be a finite number above 0", numbers[i].name,
                        numbers[i].value);
        if (numbers[i].value > 0.0 && !numbers[i].applies)
            return FAIL(message, PHDAE_BAD_INPUT, "--%s does not apply to %s, %s", numbers[i].name, method->info.name,
                        adaptive ? "an adaptive method that takes --rtol" : "a fixed-step method that takes --dt");
    }
    if ((adaptive ? options->rtol : options->dt) == 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s needs --%s, a number above 0", method->info.name,
                    adaptive ? "rtol" : "dt");
    if (adaptive && (options->rtol < least_rtol || options->rtol >= 1.0))
        return FAIL(message, PHDAE_BAD_INPUT, "--rtol is %g; it must be at least %g and below 1", options->rtol,
                    least_rtol);
    if (options->max_order > method->info.order)
        return FAIL(message, PHDAE_BAD_INPUT, "--max-order is %ld; it must be from 1 to %d", options->max_order,
                    method->info.order);
    return PHDAE_OK;
}

static PhdaeStatus check_times(const PhdaeOptions *options, PhdaeMessage *message)
{
    const double span = options->t_end - options->t_start;
    if (!isfinite(span) || span < 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "--t-end is %g; it must be finite, and not before --t-start, %g",
                    options->t_end, options->t_start);
    const double shortest = 1000 * DBL_EPSILON * fmax(fabs(options->t_start), fabs(options->t_end));
    const char *const name[] = {"--dt", "--output-step", "the time from --t-start to --t-end"};
    const double length[] = {options->dt, options->output_step, span};
    for (size_t i = 0; i < COUNT_OF(name); i++)
        if (length[i] > 0.0 && length[i] < shortest)
            return FAIL(message, PHDAE_BAD_INPUT, "%s is %g, which rounding would swamp; it must be at least %.3g",
                        name[i], length[i], shortest);
    return PHDAE_OK;
}

PhdaeStatus job_check(const Job *job, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    const Method *method = method_find(options->method);
    if (!method) {
        message_set(message, "--method %s is unknown; choose", options->method);
        for (int i = 0; method_at(i); i++)
            message_append(message, "%s %s", i > 0 ? "," : "", method_at(i)->name);
        return PHDAE_BAD_INPUT;
    }
    TRY(check_names(job, method, message));
    TRY(check_numbers(options, method, message));
    TRY(check_times(options, message));
    if (job->model && options->input && options->input->ports != job->model->ports)
        return FAIL(message, PHDAE_BAD_INPUT, "the input has %d ports, but the model has %d", options->input->ports,
                    job->model->ports);
    if (job->model && options->x0 && !vector_is_finite(job->model->n, options->x0))
        return FAIL(message, PHDAE_BAD_INPUT, "x0 is not finite");
    return PHDAE_OK;
}

Job job_resolve(const Job *job)
{
    Job resolved = *job;
    PhdaeOptions *options = &resolved.options;
    const Method *method = method_find(options->method);
    options->method = method->info.name;
    if (!(method->traits & (unsigned)(USES_LINEAR + USES_OWN_LINEAR)))
        options->linear = "none";
    if (!options->linear)
        options->linear =
            method->traits & USES_OWN_LINEAR ? linear_default_stock(job->model) : linear_default(job->model);
    if (!options->scheme)
        options->scheme = "guarded";
    if (options->atol == 0.0)
        options->atol = options->rtol / 100;
    if (options->max_order == 0 && (method->traits & USES_MAX_ORDER))
        options->max_order = method->info.order;
    if (!options->input)
        options->input = job->model->input;
    if (!options->x0)
        options->x0 = job->model->x0;
    if (resolved.most_corrections == 0)
        resolved.most_corrections = 30;
    return resolved;
}

Outcome job_blank_outcome(const Job *job)
{
    const PhdaeOptions options = job_resolve(job).options;
    return (Outcome){.stats = {.size = sizeof(PhdaeStats), .t = options.t_start, .c0 = NAN},
                     .linear = options.linear,
                     .atol = options.atol > 0.0 ? options.atol : NAN,
                     .max_order = (int)options.max_order};
}
