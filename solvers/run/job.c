/* Checks a job's options, and fills in their defaults. */
#include "base/vector.h"
#include "models/spec.h"
#include "solvers/linear/linear.h"
#include "solvers/methods/user/definition.h"
#include "solvers/run/state.h"
#include "solvers/tuning.h"

#include <limits.h>
#include <math.h>
#include <string.h>

#define NAME(member) option_name(job->called_from_c, member).text

/* The library's own copy of the word, which outlives the caller's; NULL if it is none of them. */
static const char *among(const char *const *words, const char *given)
{
    while (*words && strcmp(*words, given) != 0)
        words++;
    return *words;
}

static const char *const schemes[] = {"guarded", "published", NULL};
static const char *const jacobians[] = {"auto", "never", NULL};
static const char *const energies[] = {"balance", "auxiliary", "off", NULL};

/* With no method named, an option that only eop takes selects it. */
static const Method *built_in_method(const PhdaeOptions *options)
{
    const bool only_eop = options->scheme || options->jacobian || options->c0 != 0.0 || options->max_order != 0 ||
                          (options->energy && strcmp(options->energy, "auxiliary") == 0);
    return method_find(!options->method && only_eop ? "eop" : options->method);
}

PhdaeStatus job_load_method(Job *job, PhdaeMessage *message)
{
    PhdaeOptions *options = &job->options;
    if (options->method && options->user_method)
        return FAIL(message, PHDAE_BAD_INPUT, "method and user_method both name the method; give one");
    if (options->user_method)
        return definition_check(options->user_method, message);
    if (method_is_path(options->method)) {
        TRY(definition_load(options->method, &options->user_method, message));
        options->method = NULL;
    }
    if (options->user_method || built_in_method(options))
        return PHDAE_OK;
    message_set(message, "%s %s is unknown; choose", NAME("method"), options->method);
    for (int i = 0; method_at(i); i++)
        message_append(message, "%s %s", i > 0 ? "," : "", method_at(i)->name);
    message_append(message, ", or give the path of a .so file");
    return PHDAE_BAD_INPUT;
}

Method job_method_row(const Job *job)
{
    const PhdaeOptions *options = &job->options;
    return options->user_method ? method_of_user(options->user_method) : *built_in_method(options);
}

const MethodInfo *job_method_info(const Job *job)
{
    Job loaded = *job;
    if (job_load_method(&loaded, NULL) != PHDAE_OK)
        return NULL;
    return loaded.options.user_method ? loaded.options.user_method : &built_in_method(&loaded.options)->info;
}

const char *job_method(const Job *job)
{
    const MethodInfo *method = job_method_info(job);
    return method ? method->name : NULL;
}

double job_rtol(const Job *job)
{
    const MethodInfo *method = job_method_info(job);
    return method && method->adaptive && job->options.rtol == 0.0 ? DEFAULT_RTOL : job->options.rtol;
}

static bool is_eop(const Method *method)
{
    return (method->traits & USES_C0) && method->kind;
}

static PhdaeStatus check_word(const Job *job, const char *member, const char *given, const char *const *words,
                              PhdaeMessage *message)
{
    if (!given || among(words, given))
        return PHDAE_OK;
    message_set(message, "%s %s is unknown; choose %s", NAME(member), given, words[0]);
    for (int i = 1; words[i]; i++)
        message_append(message, "%s %s", words[i + 1] ? "," : " or", words[i]);
    return PHDAE_BAD_INPUT;
}

static PhdaeStatus check_energy(const Job *job, const Method *method, PhdaeMessage *message)
{
    const char *energy = job->options.energy;
    TRY(check_word(job, "energy", energy, energies, message));
    if (!energy || strcmp(energy, "off") == 0)
        return PHDAE_OK;
    const bool balance = strcmp(energy, "balance") == 0;
    if (balance ? !(method->traits & USES_BALANCE) : !is_eop(method))
        return FAIL(message, PHDAE_BAD_INPUT, "%s %s does not apply to %s: %s", NAME("energy"), energy,
                    method->info.name,
                    balance ? "phdae cannot correct what it keeps between steps" : "only EOP has an auxiliary energy");
    if (job->model && job->model->energy < (balance ? ENERGY_STORED : ENERGY_PORTS))
        return FAIL(message, PHDAE_BAD_INPUT, "%s %s needs a model that gives %s", NAME("energy"), energy,
                    balance ? "its energy" : "its energy, outputs and dissipation");
    return PHDAE_OK;
}

static PhdaeStatus check_names(const Job *job, const Method *method, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    TRY(check_word(job, "scheme", options->scheme, schemes, message));
    TRY(check_word(job, "jacobian", options->jacobian, jacobians, message));
    if (options->jacobian && strcmp(options->jacobian, "never") == 0 && !is_eop(method))
        return FAIL(message, PHDAE_BAD_INPUT, "%s never applies only to EOP, not to %s", NAME("jacobian"),
                    method->info.name);
    TRY(check_energy(job, method, message));
    if (!options->linear)
        return PHDAE_OK;
    PhdaeStatus status = linear_check(job->model, options->linear, message);
    if (status == PHDAE_OK && (method->traits & USES_OWN_LINEAR) &&
        !among((const char *const[]){"band", "klu", NULL}, options->linear))
        status = FAIL(message, PHDAE_BAD_INPUT, "--linear %s: %s has only SUNDIALS' own solvers, band and klu",
                      options->linear, method->info.name);
    if (status != PHDAE_OK && job->called_from_c && message && strncmp(message->text, "--", 2) == 0)
        memmove(message->text, message->text + 2, strlen(message->text) - 1);
    return status;
}

/* A program takes the list under the name of the number. */
static const char *atols_member(const Job *job)
{
    return job->called_from_c ? "atols" : "atol";
}

static PhdaeStatus check_absolute_tolerance(const Job *job, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    if ((options->atol > 0.0) + (options->atols != NULL) + (options->nominal != NULL) > 1)
        return FAIL(message, PHDAE_BAD_INPUT, "%s and %s both set the absolute tolerance; give one",
                    NAME(options->atol > 0.0 ? "atol" : atols_member(job)),
                    NAME(options->nominal ? "nominal" : "atols"));
    for (int i = 0; options->atols && job->model && i < job->model->n; i++)
        if (!(options->atols[i] >= 0.0 && isfinite(options->atols[i])))
            return FAIL(message, PHDAE_BAD_INPUT,
                        "%s gives %g for x%d; each must be a finite number above 0, or 0 for the default",
                        NAME(atols_member(job)), options->atols[i], i + 1);
    return PHDAE_OK;
}

/* An option that the method would ignore is a misunderstanding, so it is refused. */
static PhdaeStatus check_numbers(const Job *job, const Method *method, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    const bool adaptive = method->info.adaptive;
    const OptionName step = option_name(job->called_from_c, adaptive ? "rtol" : "dt");
    const struct {
        const char *name;
        double value;
        bool applies;
    } numbers[] = {
        {"dt", options->dt, !adaptive},
        {"rtol", options->rtol, adaptive},
        {"atol", options->atol, adaptive},
        {atols_member(job), options->atols != NULL, adaptive},
        {"max_step", options->max_step, adaptive},
        {"first_step", options->first_step, adaptive},
        {"max_steps", (double)options->max_steps, true},
        {"max_order", (double)options->max_order, (method->traits & USES_MAX_ORDER) != 0},
        {"c0", options->c0, (method->traits & USES_C0) != 0},
        {"newton_tol", options->newton_tol, (method->traits & USES_NEWTON_TOL) != 0},
        {"output_step", options->output_step, true},
    };
    for (size_t i = 0; i < COUNT_OF(numbers); i++) {
        if (!isfinite(numbers[i].value) || numbers[i].value < 0.0)
            return FAIL(message, PHDAE_BAD_INPUT, "%s is %g; it must be a finite number above 0", NAME(numbers[i].name),
                        numbers[i].value);
        if (numbers[i].value > 0.0 && !numbers[i].applies)
            return FAIL(message, PHDAE_BAD_INPUT, "%s does not apply to %s, %s method that takes %s",
                        NAME(numbers[i].name), method->info.name, adaptive ? "an adaptive" : "a fixed-step", step.text);
    }
    if (!adaptive && options->dt == 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s needs %s, a number above 0", method->info.name, step.text);
    if (options->rtol > 0.0 && (options->rtol < LEAST_RTOL || options->rtol >= 1.0))
        return FAIL(message, PHDAE_BAD_INPUT, "%s is %g; it must be at least %g and below 1", step.text, options->rtol,
                    LEAST_RTOL);
    if (options->max_order > method->info.order)
        return FAIL(message, PHDAE_BAD_INPUT, "%s is %ld; it must be from 1 to %d", NAME("max_order"),
                    options->max_order, method->info.order);
    return check_absolute_tolerance(job, message);
}

static PhdaeStatus check_times(const Job *job, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    const double span = options->t_end - options->t_start;
    const bool open = options->t_end == INFINITY && isfinite(options->t_start);
    if (!open && (!isfinite(span) || span < 0.0))
        return FAIL(message, PHDAE_BAD_INPUT, "%s is %g; it must be finite, and not before %s, %g", NAME("t_end"),
                    options->t_end, NAME("t_start"), options->t_start);
    const double shortest = SHORTEST_SETTING * fmax(fabs(options->t_start), open ? 0.0 : fabs(options->t_end));
    const char *const member[] = {"dt", "max_step", "first_step", "output_step", NULL};
    const double length[] = {options->dt, options->max_step, options->first_step, options->output_step, span};
    for (size_t i = 0; i < COUNT_OF(member); i++)
        if (length[i] > 0.0 && length[i] < shortest)
            return FAIL(message, PHDAE_BAD_INPUT, "%s is %g, which rounding would swamp; it must be at least %.3g",
                        member[i] ? NAME(member[i]) : "the time from the start to the end", length[i], shortest);
    return PHDAE_OK;
}

static PhdaeStatus check_events(const PhdaeOptions *options, PhdaeMessage *message)
{
    if (options->event_count > INT_MAX || (options->event_count > 0 && !options->events))
        return FAIL(message, PHDAE_BAD_INPUT, "there are %zu events, but no such array", options->event_count);
    for (size_t k = 0; k < options->event_count; k++)
        if (!options->events[k].function)
            return FAIL(message, PHDAE_BAD_INPUT, "event %zu has no function", k);
    return PHDAE_OK;
}

PhdaeStatus job_check(const Job *job, PhdaeMessage *message)
{
    const PhdaeOptions *options = &job->options;
    Job loaded = *job;
    TRY(job_load_method(&loaded, message));
    const Method method = job_method_row(&loaded);
    if (!options->method && !options->user_method && options->dt > 0.0)
        return FAIL(message, PHDAE_BAD_INPUT, "%s needs a fixed-step %s, such as eop2; the default takes %s",
                    NAME("dt"), NAME("method"), NAME("rtol"));
    TRY(check_names(job, &method, message));
    TRY(check_numbers(job, &method, message));
    TRY(check_times(job, message));
    TRY(check_events(options, message));
    if (job->model)
        TRY(spec_check_nominal(job->model->n, options->nominal, message));
    if (job->model && options->input && options->input->ports != job->model->ports)
        return FAIL(message, PHDAE_BAD_INPUT, "the input has %d ports, but the model has %d", options->input->ports,
                    job->model->ports);
    if (job->model && options->x0 && !vector_is_finite(job->model->n, options->x0))
        return FAIL(message, PHDAE_BAD_INPUT, "x0 is not finite");
    return PHDAE_OK;
}

/* The method's own, as far as the model allows it. */
static const char *default_energy(const PhdaeModel *model, const Method *method, bool published)
{
    const char *energy = published && is_eop(method) ? "auxiliary" : method->energy;
    return model->energy >= (strcmp(energy, "balance") == 0 ? ENERGY_STORED : ENERGY_PORTS) ? energy : "off";
}

Job job_resolve(const Job *job)
{
    Job resolved = *job;
    PhdaeOptions *options = &resolved.options;
    (void)job_load_method(&resolved, NULL);
    const Method row = job_method_row(&resolved);
    const Method *method = &row;
    options->method = options->user_method ? NULL : method->info.name;
    options->rtol = job_rtol(&resolved);
    if (!(method->traits & (unsigned)(USES_LINEAR + USES_OWN_LINEAR)))
        options->linear = "none";
    if (!options->linear)
        options->linear =
            method->traits & USES_OWN_LINEAR ? linear_default_stock(job->model) : linear_default(job->model);
    options->scheme = among(schemes, options->scheme ? options->scheme : "guarded");
    const bool published = strcmp(options->scheme, "published") == 0;
    options->jacobian = among(jacobians, options->jacobian ? options->jacobian : published ? "never" : "auto");
    options->energy =
        among(energies, options->energy ? options->energy : default_energy(job->model, method, published));
    if (options->atols && vector_max_norm(job->model->n, options->atols) == 0.0)
        options->atols = NULL;
    if (!options->nominal && options->atol == 0.0 && !options->atols)
        options->nominal = job->model->nominal;
    if (options->max_order == 0 && (method->traits & USES_MAX_ORDER))
        options->max_order = method->info.order;
    if (!options->input)
        options->input = job->model->input;
    if (!options->x0)
        options->x0 = job->model->x0;
    if (resolved.most_corrections == 0)
        resolved.most_corrections = MIDPOINT_MOST_CORRECTIONS;
    return resolved;
}

Outcome job_blank_outcome(const Job *job)
{
    const PhdaeOptions options = job_resolve(job).options;
    return (Outcome){.stats = {.size = sizeof(PhdaeStats), .t = options.t_start, .c0 = NAN},
                     .linear = options.linear,
                     .energy = options.energy,
                     .atol = options.atol > 0.0 ? options.atol : NAN,
                     .max_order = (int)options.max_order};
}
