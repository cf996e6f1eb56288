/* phdae_model_check: where a model is sampled. A short, loose integration shows where its solution goes and how large
 * each variable is, in whatever units; the checks themselves are in models/check. */
#include "phdae/check.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "models/check/model_checks.h"
#include "models/linear_model.h"

#include <math.h>

enum { WAYPOINTS = 4, MOST_RETREATS = 12 };

/* The steps whose states are kept. The survey ends at the last, or keeps its last state for those it does not reach. */
static const long waypoint_step[WAYPOINTS] = {0, 20, 70, 200};

typedef struct Placement {
    double reach; /* how far each variable and input is moved, in its size */
    int waypoint;
    bool by_solution; /* a size is the range that the survey saw; else it is the nominal size, or |x0|, or 1 */
    bool no_input;
} Placement;

/* The far ones come first, since they show a nonlinear fault best. */
static const Placement placements[] = {{0.9, 0, false, true},  {0.9, 0, false, false}, {0.9, 0, false, true},
                                       {0.3, 0, false, false}, {0.1, 0, false, true},  {0.01, 0, false, false},
                                       {0.5, 3, true, true},   {0.5, 2, true, false},  {0.1, 1, true, true},
                                       {0.01, 3, true, false}, {0.01, 2, true, false}, {0.01, 1, true, false}};

typedef struct Survey {
    PhdaeModel *model;
    PhdaeOptions problem; /* with the start, the input and the span filled in */
    long seen;
    double t[WAYPOINTS];
    double *x[WAYPOINTS];
    double *range; /* the farthest that each variable went from its start */
    double *u_peak;
    bool moved;
    bool has_start_jacobian;
    Sample sample;
} Survey;

static int watch_step(void *context, const PhdaeSample *point)
{
    Survey *survey = context;
    const PhdaeModel *model = survey->model;
    for (int k = 0; k < WAYPOINTS; k++)
        if (survey->seen <= waypoint_step[k]) {
            survey->t[k] = point->t;
            vector_copy(model->n, point->x, survey->x[k]);
        }
    for (int i = 0; i < model->n; i++) {
        survey->range[i] = fmax(survey->range[i], fabs(point->x[i] - survey->x[0][i]));
        survey->moved |= survey->range[i] > 1e-6 * fabs(survey->x[0][i]);
    }
    input_value(survey->problem.input, point->t, SIDE_AFTER, survey->sample.u);
    for (int port = 0; port < model->ports; port++)
        survey->u_peak[port] = fmax(survey->u_peak[port], fabs(survey->sample.u[port]));
    return survey->seen++ == waypoint_step[WAYPOINTS - 1];
}

/* A run that breaks down has still shown something. Its start decides the index, and goes into `start`. */
static PhdaeStatus take_survey(Survey *survey, PhdaeStatus *start, PhdaeMessage *detail)
{
    survey->t[0] = survey->problem.t_start;
    vector_copy(survey->model->n, survey->problem.x0, survey->x[0]);
    PhdaeOptions options = survey->problem;
    options.rtol = 1e-4;
    options.observe = watch_step;
    options.context = survey;
    const PhdaeStatus status = phdae_integrate(survey->model, &options, NULL, NULL, detail);
    *start = survey->seen > 0 ? PHDAE_OK : status;
    return status == PHDAE_NO_MEMORY || status == PHDAE_BAD_INPUT ? status : PHDAE_OK;
}

static int take_start(void *context, const PhdaeSample *point)
{
    Sample *sample = context;
    vector_copy(sample->model->n, point->x, sample->x);
    return 1;
}

/* Lets the integrator move the sample's algebraic variables, and leaves them if it cannot. */
static PhdaeStatus make_consistent(Survey *survey, PhdaeMessage *message)
{
    Sample *sample = &survey->sample;
    const int ports = survey->model->ports;
    double *row = vector_create(1 + ports);
    if (!row)
        return OUT_OF_MEMORY(message);
    vector_copy(ports, sample->u, row + 1);
    PhdaeInput *held = NULL;
    PhdaeStatus status = ports > 0 ? phdae_input_table(ports, 1, row, &held, message) : PHDAE_OK;
    PhdaeOptions options = survey->problem;
    options.t_start = sample->t;
    options.t_end += sample->t - survey->problem.t_start;
    options.rtol = 1e-8;
    options.input = held;
    options.x0 = sample->x;
    options.observe = take_start;
    options.context = sample;
    if (status == PHDAE_OK)
        status = phdae_integrate(survey->model, &options, NULL, NULL, message);
    phdae_input_destroy(held);
    free(row);
    return status == PHDAE_NO_MEMORY ? status : PHDAE_OK;
}

static double size_of(const Survey *survey, bool by_solution, int i)
{
    const double start = fabs(survey->x[0][i]);
    if (by_solution)
        return fmax(survey->range[i], 1e-3 * start);
    if (survey->model->nominal)
        return survey->model->nominal[i];
    return start > 0.0 ? start : 1.0;
}

static void place_sample(Survey *survey, Placement where, uint64_t seed)
{
    Sample *sample = &survey->sample;
    const PhdaeOptions *problem = &survey->problem;
    sample->t = survey->t[where.waypoint];
    sample->t_step = 0.1 * (problem->t_end - sample->t) * fabs(sample_random(&seed));
    for (int i = 0; i < survey->model->n; i++) {
        sample->step[i] = where.reach * size_of(survey, where.by_solution, i) * sample_random(&seed);
        sample->x[i] = survey->x[where.waypoint][i] + sample->step[i];
    }
    input_value(problem->input, sample->t, SIDE_AFTER, sample->u);
    for (int port = 0; port < survey->model->ports; port++) {
        const double size = survey->u_peak[port] > 0.0 || where.by_solution ? survey->u_peak[port] : 1.0;
        sample->u_step[port] = where.reach * size * sample_random(&seed);
        sample->u[port] = where.no_input ? 0.0 : sample->u[port] + sample->u_step[port];
    }
}

/* Moves closer to the waypoint until the model can be evaluated; `found` says whether it ever can. */
static PhdaeStatus draw_sample(Survey *survey, Placement where, uint64_t seed, bool *found, PhdaeMessage *message)
{
    Sample *sample = &survey->sample;
    sample->remote = survey->moved && (!where.by_solution || where.no_input || where.reach > 0.01);
    *found = false;
    for (int retreat = 0; retreat <= MOST_RETREATS && !*found; retreat++) {
        place_sample(survey, where, seed);
        where.reach /= 10.0;
        if (!sample_evaluate(sample))
            continue;
        if (survey->model->structure.algebraic > 0)
            TRY(make_consistent(survey, message));
        if (!sample_evaluate(sample))
            continue;
        TRY(sample_settle(sample, message));
        *found = sample->on_constraint || sample_evaluate(sample);
    }
    return PHDAE_OK;
}

static PhdaeStatus check_samples(Survey *survey, Findings *findings, PhdaeMessage *message)
{
    checks_begin(survey->model, findings);
    bool any = false;
    for (size_t k = 0; k < COUNT_OF(placements); k++) {
        Placement where = placements[k];
        /* With no path to keep to, a sample may land where a diode blocks, and huge terms hide the ports' power. Its
         * mirror image then lies on the other side. */
        const int sides = survey->moved ? 1 : where.by_solution ? 0 : 2;
        for (int side = 0; side < sides; side++) {
            bool found = false;
            TRY(draw_sample(survey, where, 0x9e3779b97f4a7c15U * (k + 1), &found, message));
            if (found)
                TRY(checks_at_sample(&survey->sample, findings, message));
            any |= found;
            where.reach = -where.reach;
        }
    }
    if (!any)
        checks_without_sample(survey->model, findings);
    return PHDAE_OK;
}

static void place_at_start(Survey *survey, const double *x)
{
    Sample *sample = &survey->sample;
    sample->t = survey->problem.t_start;
    input_value(survey->problem.input, sample->t, SIDE_AFTER, sample->u);
    vector_copy(survey->model->n, x, sample->x);
    vector_copy(survey->model->n, survey->range, sample->step);
}

/* Those of a nonlinear constraint are known only at a state. */
static PhdaeStatus append_multipliers(const Survey *survey, PhdaeMessage *detail, PhdaeMessage *message)
{
    Multipliers found = {0};
    const PhdaeStatus status =
        model_examine_index(survey->model, survey->sample.start_jacobian, FIND_MULTIPLIERS, &found, message);
    multipliers_describe(&found, detail);
    multipliers_free(&found);
    return status == PHDAE_NO_MEMORY ? status : PHDAE_OK;
}

static PhdaeStatus enter_index(const Survey *survey, PhdaeStatus start, PhdaeMessage *detail, Findings *findings,
                               PhdaeMessage *message)
{
    const PhdaeModel *model = survey->model;
    /* With a linear constraint, a model of higher index is never made. */
    if (start == PHDAE_OK || !model->nonlinear_constraint) {
        structure_describe(&model->structure, detail);
        if (model->nonlinear_constraint && survey->has_start_jacobian)
            TRY(append_multipliers(survey, detail, message));
        findings_enter(findings, CHECK_INDEX, PHDAE_CHECK_OK, detail->text);
        return PHDAE_OK;
    }
    if (start != PHDAE_BAD_MODEL)
        message_prepend(detail, "needs a consistent start: ");
    findings_enter(findings, CHECK_INDEX, start == PHDAE_BAD_MODEL ? PHDAE_CHECK_FAULT : PHDAE_CHECK_SKIPPED,
                   detail->text);
    return PHDAE_OK;
}

static PhdaeStatus check_functions(Survey *survey, Findings *findings, PhdaeMessage *message)
{
    PhdaeStatus start = PHDAE_OK;
    PhdaeMessage detail = {""};
    const PhdaeStatus status = take_survey(survey, &start, &detail);
    if (status != PHDAE_OK)
        return FAIL(message, status, "%s", detail.text);
    place_at_start(survey, survey->x[0]);
    survey->has_start_jacobian = sample_evaluate(&survey->sample);
    if (survey->has_start_jacobian)
        vector_copy(sparse_count(&survey->model->pencil), survey->sample.jacobian, survey->sample.start_jacobian);
    TRY(check_samples(survey, findings, message));
    TRY(enter_index(survey, start, &detail, findings, message));
    place_at_start(survey, survey->x[0]);
    return check_energy(&survey->sample, findings, message);
}

static PhdaeStatus examine(Survey *survey, Findings *findings, PhdaeMessage *message)
{
    PhdaeModel *model = survey->model;
    double **const vectors[] = {&survey->x[0], &survey->x[1], &survey->x[2], &survey->x[3], &survey->range};
    survey->u_peak = vector_create(model->ports);
    if (!survey->u_peak || !vector_create_all(model->n, COUNT_OF(vectors), vectors))
        return OUT_OF_MEMORY(message);
    TRY(sample_create(model, &survey->sample, message));
    if (linear_model_findings(model))
        findings_unpack(linear_model_findings(model), findings);
    else
        TRY(check_functions(survey, findings, message));
    place_at_start(survey, survey->problem.x0);
    for (int i = 0; model->derived && i < model->n; i++)
        survey->sample.x[i] = model->derived[i] ? survey->x[0][i] : survey->sample.x[i];
    vector_fill(sparse_count(&model->pencil), 0.0, survey->sample.start_jacobian);
    check_start(&survey->sample, findings);
    return PHDAE_OK;
}

static PhdaeStatus read_problem(const PhdaeModel *model, const PhdaeOptions *options, PhdaeOptions *problem,
                                PhdaeMessage *message)
{
    PhdaeOptions given = {0};
    if (options)
        TRY(memory_import(&given, sizeof given, SIZE_THROUGH(PhdaeOptions, max_order), options, "PhdaeOptions",
                          message));
    if (given.input && given.input->ports != model->ports)
        return FAIL(message, PHDAE_BAD_INPUT, "the input has %d ports, but the model has %d", given.input->ports,
                    model->ports);
    /* IDA does not steer by the energy, which may be the part that is wrong. */
    *problem = (PhdaeOptions){.size = sizeof *problem,
                              .method = "ida",
                              .t_start = given.t_start,
                              .t_end = given.t_end == 0.0 ? given.t_start + phdae_model_end_time(model) : given.t_end,
                              .input = given.input ? given.input : model->input,
                              .x0 = given.x0 ? given.x0 : model->x0};
    return PHDAE_OK;
}

PhdaeStatus phdae_model_check(PhdaeModel *model, const PhdaeOptions *options,
                              void (*report)(void *context, const PhdaeFinding *finding), void *context,
                              PhdaeMessage *message)
{
    if (!model)
        return FAIL(message, PHDAE_BAD_INPUT, "the model is NULL");
    Survey survey = {.model = model};
    TRY(read_problem(model, options, &survey.problem, message));
    Findings findings = {0};
    const PhdaeStatus status = examine(&survey, &findings, message);
    sample_free(&survey.sample);
    for (int k = 0; k < WAYPOINTS; k++)
        free(survey.x[k]);
    free(survey.range);
    free(survey.u_peak);
    TRY(status);
    message_set(message, "%s", "");
    return findings_report(&findings, report, context, message);
}
