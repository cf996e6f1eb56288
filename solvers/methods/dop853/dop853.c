/* DOP853 on the model with its algebraic variables eliminated. It shares no step with the other methods. */
#include "base/lanes.h"
#include "base/memory.h"
#include "base/vector.h"
#include "solvers/methods/dop853/tableau.h"
#include "solvers/methods/method.h"

/* Stages 1 and 2 are spent before 10 and 11 are found, and sharing their memory keeps more of it in the cache. */
enum { SHARED_STAGES = 2, FIRST_SHARING = 10, MIDDLE_STAGE = 9 };

/* Hairer's is 0.9. This one rejects fewer steps, and reaches a given error on the chain with a fifth less work. */
static const double safety = 0.8;

typedef struct Dop853 {
    Stepper base;
    int n;
    double proposed; /* the next step's length */
    double t_old;
    bool corrected; /* the state has moved since its rate was found */
    bool dense_ready;
    double dense_bound; /* what no state within the step can plausibly exceed */
    double *x;
    double *x_old;
    double *stage_x;
    double *k[STAGES];
} Dop853;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    Dop853 *self = (Dop853 *)stepper;
    self->n = stepper->integrator->model->dynamic;
    double **vectors[STAGES + 3] = {&self->x, &self->x_old, &self->stage_x, &self->k[0]};
    size_t count = 4;
    for (int stage = 1 + SHARED_STAGES; stage < STAGES; stage++)
        vectors[count++] = &self->k[stage];
    if (!vector_reserve_all(self->n, count, vectors))
        return OUT_OF_MEMORY(message);
    for (int i = 0; i < SHARED_STAGES; i++)
        self->k[1 + i] = self->k[FIRST_SHARING + i];
    return PHDAE_OK;
}

static void release(Stepper *stepper)
{
    Dop853 *self = (Dop853 *)stepper;
    free(self->x);
    free(self->x_old);
    free(self->stage_x);
    free(self->k[0]);
    for (int stage = 1 + SHARED_STAGES; stage < STAGES; stage++)
        free(self->k[stage]);
}

/* result = x + scale * sum of weight[j] k[j] */
static void combine_stages(const Dop853 *self, const double *x, double scale, const double *weight, double *result)
{
    double factor[STAGES + 1];
    const double *term[STAGES + 1];
    int count = 0;
    for (int j = 0; j < STAGES; j++) {
        if (weight[j] != 0.0) {
            factor[count] = scale * weight[j];
            term[count++] = self->k[j];
        }
    }
    factor[count] = 1.0;
    term[count++] = x;
    vector_combine(self->n, count, factor, term, result);
}

static PhdaeStatus find_rate(const Dop853 *self, double t, double *x, double *rate, PhdaeMessage *message)
{
    Integrator *integrator = self->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, x);
    return ode_rate(integrator->ode, &at, x, rate, message);
}

static PhdaeStatus find_stages(Dop853 *self, int first, int last, double t, double h, const double *x,
                               PhdaeMessage *message)
{
    for (int stage = first; stage <= last; stage++) {
        combine_stages(self, x, h, dop853_a[stage], self->stage_x);
        TRY(find_rate(self, t + dop853_c[stage] * h, self->stage_x, self->k[stage], message));
    }
    return PHDAE_OK;
}

/* A smooth model has few steps rejected. */
static bool meets_kinks(const Dop853 *self)
{
    const PhdaeStats *stats = &self->base.integrator->outcome.stats;
    return stats->rejected > 5 + stats->steps / 6;
}

/* Writes the new state into stage_x and returns its error over the tolerance, in one pass. */
static double finish_step(const Dop853 *self, double h)
{
    static const int used[] = {0, 5, 6, 7, 8, 9, 10, 11};
    const Dop853 s = *self;
    const Scales *scales = &s.base.integrator->scales;
    const double rtol = scales->rtol;
    const double atol = scales_atol(scales);
    const double share = scales_size_share(scales);
    const double *size = scales->atol > 0.0 ? s.x : scales->size;
    Lanes squares5 = {0};
    Lanes squares3 = {0};
    FOR_BLOCKS(s.n, i, count, {
        Lanes slope = {0};
        Lanes error5 = 0.0 * lanes_load(s.stage_x + i, count); /* a model may give a number for a stage that is NaN */
        Lanes error3 = {0};
        UNROLLED
        for (size_t j = 0; j < COUNT_OF(used); j++) {
            const Lanes k = lanes_load(s.k[used[j]] + i, count);
            slope += dop853_a[END_STAGE][used[j]] * k;
            error5 += dop853_e5[used[j]] * k;
            error3 += dop853_e3[used[j]] * k;
        }
        const Lanes x = lanes_load(s.x + i, count);
        const Lanes next = x + h * slope;
        const Lanes weight = scales_block(rtol, atol, share, lanes_load(size + i, count), x, next);
        lanes_store(s.stage_x + i, count, next);
        squares5 += (error5 * weight) * (error5 * weight);
        squares3 += (error3 * weight) * (error3 * weight);
    });
    const double sum5 = lanes_sum(squares5);
    const double both = sum5 + 0.01 * lanes_sum(squares3);
    if (!isfinite(both))
        return NAN;
    /* Hairer's estimate is tiny whenever that of order 5 happens to cancel, even if a diode has switched within the
     * step. The error of order 8 is never far below the square of that of order 3, and across a kink it is far above.
     */
    const double least = (meets_kinks(self) ? 1000.0 : 0.01) * rtol * h * h * lanes_sum(squares3) / s.n;
    return sum5 == 0.0 ? least : fmax(least, h * sum5 / sqrt(both * s.n));
}

/* Hairer's choice, from the sizes of the state and of its first two derivatives, with time in units of the trial step.
 */
static double first_step(Dop853 *self)
{
    const Integrator *integrator = self->base.integrator;
    const Timeline *timeline = &integrator->timeline;
    const double room = fmin(timeline_next_breakpoint(timeline, self->base.t) - self->base.t, timeline->span);
    double *weight = self->x_old;
    scales_weigh(&integrator->scales, self->n, self->x, self->x, weight);
    const double size = vector_rms_norm(self->n, self->x, weight);
    const double speed = vector_rms_norm(self->n, self->k[END_STAGE], weight);
    const double trial = fmin(size > 1e-5 && speed * room > 1e-5 ? 0.01 * size / speed : 1e-5 * room, room);
    vector_sum(self->n, 1.0, self->x, trial, self->k[END_STAGE], self->stage_x);
    if (!(trial > 0.0) || find_rate(self, self->base.t + trial, self->stage_x, self->k[0], NULL) != PHDAE_OK)
        return trial;
    vector_axpy(self->n, -1.0, self->k[END_STAGE], self->k[0]);
    const double unit = 100 * trial;
    const double bend = vector_rms_norm(self->n, self->k[0], weight) / trial;
    return unit * fmin(1.0, pow(0.01 / (unit * fmax(speed, bend * unit)), 1.0 / 8));
}

static PhdaeStatus start(Stepper *stepper, const double *x, PhdaeMessage *message)
{
    Dop853 *self = (Dop853 *)stepper;
    vector_copy(self->n, x, self->x);
    TRY(find_rate(self, stepper->t, self->x, self->k[END_STAGE], message));
    if (!vector_is_finite(self->n, self->k[END_STAGE]))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    self->proposed = fmax(first_step(self), 4 * timeline_resolution(&stepper->integrator->timeline, stepper->t));
    return PHDAE_OK;
}

/* The state at the share s of a step of length h from x. */
static void interpolate(const Dop853 *self, const double *x, double h, double s, double *result)
{
    /* The polynomial nests its seven coefficients in s and 1 - s by turns; each is a sum of stages. */
    double weight[STAGES];
    for (int j = 0; j < STAGES; j++) {
        const double b = dop853_a[END_STAGE][j];
        const double first = j == 0;
        const double last = j == END_STAGE;
        const double high = dop853_d[0][j] + s * (dop853_d[1][j] + (1 - s) * (dop853_d[2][j] + s * dop853_d[3][j]));
        weight[j] = s * (b + (1 - s) * (first - b + s * (2 * b - first - last + (1 - s) * high)));
    }
    combine_stages(self, x, h, weight, result);
}

/* Corrects the new state in stage_x, with the power taken on the dense output. */
static PhdaeStatus correct_energy(Dop853 *self, Step next, double *share, PhdaeMessage *message)
{
    enum { NODES = 4 };
    Integrator *integrator = self->base.integrator;
    double *end = self->x_old;
    vector_copy(self->n, self->stage_x, end);
    TRY(find_stages(self, END_STAGE + 1, STAGES - 1, self->base.t, next.length, self->x, message));
    balance_begin_nodes(&integrator->balance);
    for (int k = 0; k < NODES; k++) {
        const double s = power_gauss_nodes(NODES)[k];
        interpolate(self, self->x, next.length, s, self->stage_x);
        const PhdaePoint at = timeline_point(&integrator->timeline, self->base.t + s * next.length, self->stage_x);
        if (!integrator->model->kernels->reduced)
            TRY(constraint_solve(integrator->constraint, &at, self->stage_x, 1e-4 * integrator->scales.rtol, message));
        balance_add_node(integrator, self->base.t + s * next.length, self->stage_x, NULL);
    }
    vector_copy(self->n, end, self->stage_x);
    scales_weigh(&integrator->scales, self->n, self->x, self->stage_x, integrator->scales.weight);
    return balance_correct(integrator, next, 8, 1.0, self->stage_x, share, message);
}

/* Sets *error to the error over the tolerance, unless the model could not be evaluated. */
static PhdaeStatus attempt(Dop853 *self, Step next, double *error, PhdaeMessage *message)
{
    TRY(find_stages(self, 1, END_STAGE - 1, self->base.t, next.length, self->x, message));
    const double estimate = finish_step(self, next.length);
    if (isnan(estimate))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE);
    if (estimate <= 1.0)
        TRY(find_rate(self, next.end, self->stage_x, self->k[END_STAGE], message));
    double share = 0.0;
    const PhdaeStatus status = estimate <= 1.0 && balance_corrects(&self->base.integrator->balance)
                                   ? correct_energy(self, next, &share, message)
                                   : PHDAE_OK;
    if (status == PHDAE_OK || share > 1.0)
        *error = fmax(estimate, share);
    return status;
}

static PhdaeStatus step(Stepper *stepper, PhdaeMessage *message)
{
    Dop853 *self = (Dop853 *)stepper;
    Integrator *integrator = stepper->integrator;
    Timeline *timeline = &integrator->timeline;
    const double t = stepper->t;
    const double stop = timeline_next_breakpoint(timeline, t);
    const double longest = timeline_longest_step(timeline, t, NULL);
    const PhdaePoint at = timeline_point(timeline, t, self->x);
    scales_follow(&integrator->scales, &at);
    double most_growth = 6.0;
    vector_swap(&self->k[0], &self->k[END_STAGE]);
    if (self->corrected)
        TRY(find_rate(self, t, self->x, self->k[0], message));
    self->corrected = balance_corrects(&integrator->balance);
    for (;;) {
        const double h = fmin(self->proposed, longest);
        const bool lands = t + fmin(1.01 * h, longest) + timeline_resolution(timeline, t + h) >= stop;
        const double end = lands ? stop : t + h;
        const Step next = {end - t, end};
        double error = INFINITY;
        const PhdaeStatus status = attempt(self, next, &error, message);
        if (status != PHDAE_OK && status != PHDAE_FAILED)
            return status;
        const double ratio = fmin(most_growth, fmax(1.0 / 3, safety * pow(error, -1.0 / 8)));
        if (error <= 1.0) {
            self->proposed = lands && ratio > 1.0 ? fmax(h, ratio * next.length) : ratio * next.length;
            self->base.length = next.length;
            self->t_old = t;
            stepper->t = next.end;
            break;
        }
        integrator->outcome.stats.rejected++;
        self->proposed = ratio * fmin(h, next.length);
        most_growth = 1.0;
        if (self->proposed < timeline_resolution(timeline, t))
            return status == PHDAE_OK ? FAIL(message, PHDAE_FAILED, STEP_UNDERFLOW) : status;
    }
    vector_swap(&self->x_old, &self->x);
    vector_swap(&self->x, &self->stage_x);
    self->dense_ready = false;
    integrator->outcome.stats.steps++;
    return PHDAE_OK;
}

static PhdaeStatus prepare_dense_output(Dop853 *self, PhdaeMessage *message)
{
    TRY(find_stages(self, END_STAGE + 1, STAGES - 1, self->t_old, self->base.length, self->x_old, message));
    const int n = self->n;
    const double slopes = vector_max_norm(n, self->k[0]) + vector_max_norm(n, self->k[MIDDLE_STAGE]) +
                          vector_max_norm(n, self->k[END_STAGE]);
    self->dense_bound =
        2 * (vector_max_norm(n, self->x_old) + vector_max_norm(n, self->x) + self->base.length * slopes) +
        self->base.integrator->scales.atol + vector_max_norm(n, self->base.integrator->scales.size);
    self->dense_ready = true;
    return PHDAE_OK;
}

static PhdaeStatus state_at(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    Dop853 *self = (Dop853 *)stepper;
    if (t == stepper->t) {
        vector_copy(self->n, self->x, x);
        return PHDAE_OK;
    }
    if (!self->dense_ready)
        TRY(prepare_dense_output(self, message));

    interpolate(self, self->x_old, stepper->length, (t - self->t_old) / stepper->length, x);
    /* The error test never saw the three extra stages, and on a very long step they can blow up. */
    if (!(vector_max_norm(self->n, x) <= self->dense_bound))
        return FAIL(message, PHDAE_FAILED, "the step was too long to interpolate; tighten the tolerance");
    return PHDAE_OK;
}

const StepperKind dop853_kind = {sizeof(Dop853), prepare, start, step, state_at, release};
