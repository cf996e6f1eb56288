#include "reference/reference.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "reference/survey.h"
#include "reference/walk.h"

#include <float.h>
#include <math.h>
#include <string.h>

static const double PAPER_RTOL = 1e-12;
static const double TIGHTER_RTOL = 1e-13;
static const double GRID_RTOL = 1e-11;
static const double GRID_FLOOR = 1e-7;     /* races on the grid compare errors down to ten times this */
static const double FALLBACK_FACTOR = 100; /* for a model whose rounding errors put the paper's out of reach */
static const double CHECK_FACTOR = 5;
static const double DISCREPANCY_SHARE = 0.02;
static const double MOST_GRID_BYTES = 512e6;

static PhdaeStatus deviate_at(double t, Integrator *integrator, Integrator *exact, int n, Deviation *deviation,
                              PhdaeMessage *message)
{
    PhdaeSample sample;
    PhdaeSample exact_sample;
    TRY(integrator_sample(integrator, t, &sample, message));
    TRY(integrator_sample(exact, t, &exact_sample, message));
    deviation_add(deviation, n, &sample, &exact_sample);
    return PHDAE_OK;
}

static PhdaeStatus record_discrepancy(Reference *reference, const Deviation *deviation, PhdaeMessage *message)
{
    if (deviation->size.state == 0)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "the solution is zero throughout, so there is nothing to measure; give --input or --x0");
    reference->discrepancy = deviation_relative(deviation);
    return PHDAE_OK;
}

/* Compares in the middle of each step too, where dense output is at its worst. */
static PhdaeStatus compare_with_check(Reference *reference, Integrator *check, PhdaeMessage *message)
{
    const int n = reference->job.model->n;
    Deviation deviation = {0};
    Walk walk = walk_begin(&reference->job, WALK_EVERY_STEP, message);
    double before = walk.t_start;
    while (walk_next(&walk)) {
        const double t = walk.sample.t;
        if (t > before)
            walk.status = deviate_at(before + (t - before) / 2, walk.integrator, check, n, &deviation, message);
        if (walk.status == PHDAE_OK)
            walk.status = deviate_at(t, walk.integrator, check, n, &deviation, message);
        before = t;
    }
    TRY(walk_end(&walk));
    reference->steps = walk.outcome.stats.steps;
    return record_discrepancy(reference, &deviation, message);
}

/* One pass of each, after which the grid is there for the methods under test. */
static PhdaeStatus check_on_grid(Reference *reference, PhdaeMessage *message)
{
    Comparison check;
    TRY(reference_compare(reference, &reference->check, SAMPLING_GRID, (Budget){0}, &check, message));
    if (check.status != PHDAE_OK)
        return FAIL(message, check.status, "%s", check.failure.text);
    return record_discrepancy(reference, &check.deviation, message);
}

static PhdaeStatus verify(const Job *problem, const char *method, ReferenceOptions options, double scale,
                          Reference *reference, PhdaeMessage *message)
{
    reference_free(reference);
    *reference = (Reference){.job = survey_job(problem, method, options.rtol, scale),
                             .check = survey_check(problem, method, options.rtol, CHECK_FACTOR, scale),
                             .scale = scale};
    if (options.on_grid)
        return check_on_grid(reference, message);
    Integrator *check = NULL;
    TRY(integrator_create(&reference->check, &check, message));
    const PhdaeStatus status = compare_with_check(reference, check, message);
    integrator_destroy(check);
    return status;
}

Errors reference_resolution(const Reference *reference)
{
    /* Two runs that agree exactly still share their rounding errors. */
    const Errors discrepancy = reference->discrepancy;
    return (Errors){(discrepancy.state + DBL_EPSILON) / DISCREPANCY_SHARE,
                    (discrepancy.energy + DBL_EPSILON) / DISCREPANCY_SHARE};
}

static double coarser_resolution(const Reference *reference)
{
    const Errors resolution = reference_resolution(reference);
    return fmax(resolution.state, resolution.energy);
}

/* Takes another method or tolerance if the floor needs a better reference, and this is one. */
static void improve(const Job *problem, const char *method, double rtol, bool on_grid, Reference *reference)
{
    const ReferenceOptions options = {.rtol = survey_rtol(method, rtol), .on_grid = on_grid};
    Reference other = {0};
    if (coarser_resolution(reference) > (on_grid ? GRID_FLOOR : REFERENCE_FLOOR) &&
        verify(problem, method, options, reference->scale, &other, NULL) == PHDAE_OK &&
        coarser_resolution(&other) < coarser_resolution(reference)) {
        reference_free(reference);
        *reference = other;
    } else {
        reference_free(&other);
    }
}

static void refine(const Job *problem, const char *method, Reference *reference)
{
    improve(problem, method, TIGHTER_RTOL, false, reference);
    if (coarser_resolution(reference) <= REFERENCE_FLOOR || strcmp(method, STIFF_METHOD) == 0)
        return;
    /* On a mildly stiff model DOP853 finishes, but its dense output is far less accurate than its steps. */
    const Job implicit = survey_job(problem, STIFF_METHOD, survey_rtol(STIFF_METHOD, PAPER_RTOL), reference->scale);
    if (survey_finishes(&implicit)) {
        improve(problem, STIFF_METHOD, PAPER_RTOL, false, reference);
        improve(problem, STIFF_METHOD, TIGHTER_RTOL, false, reference);
    }
}

static PhdaeStatus establish(const Job *problem, ReferenceOptions options, Reference *reference, PhdaeMessage *message)
{
    const bool fixed = options.rtol > 0;
    double scale = 1;
    const char *method = NULL;
    if (!fixed)
        options.rtol = options.on_grid ? GRID_RTOL : PAPER_RTOL;
    if (options.scaled)
        TRY(survey_scale(problem, &scale, message));
    TRY(survey_method(problem, options.rtol, scale, &method, message));
    if (!fixed)
        options.rtol = survey_rtol(method, options.rtol);
    const PhdaeStatus status = verify(problem, method, options, scale, reference, message);
    if (status == PHDAE_FAILED && !fixed) {
        options.rtol *= FALLBACK_FACTOR;
        return verify(problem, method, options, scale, reference, message);
    }
    if (status != PHDAE_OK || fixed)
        return status;
    if (!options.on_grid)
        refine(problem, method, reference);
    else if (strcmp(method, STIFF_METHOD) != 0) /* at its stability limit, tightening gains DOP853 little */
        improve(problem, STIFF_METHOD, GRID_RTOL, true, reference);
    return PHDAE_OK;
}

PhdaeStatus reference_create(const Job *problem, ReferenceOptions options, Reference *reference, PhdaeMessage *message)
{
    *reference = (Reference){0};
    const PhdaeStatus status = establish(problem, options, reference, message);
    if (status == PHDAE_FAILED)
        message_prepend(message, "no reference solution: ");
    if (status != PHDAE_OK)
        reference_free(reference);
    return status;
}

void reference_free(Reference *reference)
{
    free(reference->grid);
    memset(reference, 0, sizeof *reference);
}

static double *grid_row(const Reference *reference, long index)
{
    return reference->grid + (size_t)index * ((size_t)reference->job.model->n + 1);
}

/* Leaves the grid NULL if it is too large to keep. */
static PhdaeStatus keep_grid(Reference *reference, PhdaeMessage *message)
{
    const int n = reference->job.model->n;
    const size_t count = (REFERENCE_INTERVALS + 1) * ((size_t)n + 1);
    if (reference->grid || (double)(count * sizeof(double)) > MOST_GRID_BYTES)
        return PHDAE_OK;
    reference->grid = ALLOCATE(double, count);
    if (!reference->grid)
        return OUT_OF_MEMORY(message);
    Walk walk = walk_begin(&reference->job, REFERENCE_INTERVALS, message);
    while (walk_next(&walk)) {
        vector_copy(n, walk.sample.x, grid_row(reference, walk.index));
        grid_row(reference, walk.index)[n] = walk.sample.energy;
    }
    if (walk_end(&walk) != PHDAE_OK) {
        free(reference->grid);
        reference->grid = NULL;
    }
    if (reference->steps == 0)
        reference->steps = walk.outcome.stats.steps;
    return walk.status;
}

/* From `exact`, or from the grid if that is NULL. */
static PhdaeStatus exact_beside(const Reference *reference, Integrator *exact, const Walk *walk, PhdaeSample *sample,
                                PhdaeMessage *message)
{
    if (exact)
        return integrator_sample(exact, walk->sample.t, sample, message);
    const double *row = grid_row(reference, walk->index);
    *sample = (PhdaeSample){.x = row, .energy = row[reference->job.model->n]};
    return PHDAE_OK;
}

static PhdaeStatus follow(const Reference *reference, Integrator *exact, Walk *walk, Comparison *comparison,
                          PhdaeMessage *message)
{
    double first_energy = 0;
    while (walk_next(walk)) {
        PhdaeSample sample;
        TRY(exact_beside(reference, exact, walk, &sample, message));
        deviation_add(&comparison->deviation, reference->job.model->n, &walk->sample, &sample);
        if (walk->index == 0)
            first_energy = walk->sample.energy;
    }
    comparison->energy_ratio = first_energy != 0 ? walk->sample.energy / first_energy : NAN;
    return walk->status == PHDAE_NO_MEMORY ? OUT_OF_MEMORY(message) : PHDAE_OK;
}

static PhdaeStatus require_resolved(const char *quantity, double error, double resolution, PhdaeMessage *message)
{
    if (error < resolution && resolution > REFERENCE_FLOOR)
        return FAIL(message, PHDAE_FAILED,
                    "the reference is not accurate enough to judge this run: the %s error is %.2g, but the reference "
                    "differs from its own check by %.2g, which is more than 2 %% of that",
                    quantity, error, resolution * DISCREPANCY_SHARE);
    return PHDAE_OK;
}

PhdaeStatus reference_compare(Reference *reference, const Job *job, Sampling sampling, Budget budget,
                              Comparison *comparison, PhdaeMessage *message)
{
    *comparison = (Comparison){0};
    Integrator *exact = NULL;
    if (sampling == SAMPLING_GRID)
        TRY(keep_grid(reference, message));
    if (sampling != SAMPLING_GRID || !reference->grid)
        TRY(integrator_create(&reference->job, &exact, message));

    Walk walk =
        walk_begin(job, sampling == SAMPLING_GRID ? REFERENCE_INTERVALS : WALK_EVERY_STEP, &comparison->failure);
    walk.budget = budget;
    const PhdaeStatus status = follow(reference, exact, &walk, comparison, message);
    comparison->status = walk_end(&walk);
    comparison->outcome = walk.outcome;
    if (exact)
        integrator_destroy(exact);
    return status;
}

PhdaeStatus reference_vouch(const Reference *reference, Errors errors, PhdaeMessage *message)
{
    const Errors resolution = reference_resolution(reference);
    TRY(require_resolved("state", errors.state, resolution.state, message));
    return require_resolved("energy", errors.energy, resolution.energy, message);
}
