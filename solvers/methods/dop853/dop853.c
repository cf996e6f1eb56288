/* DOP853 on the model with its algebraic variables eliminated. It shares no step with the other methods. */
#include "base/lanes.h"
#include "base/vector.h"
#include "solvers/methods/dop853/tableau.h"
#include "solvers/methods/method.h"
#include "solvers/tuning.h"

/* Stages 1 and 2 are spent before 10 and 11 are found, and sharing their memory keeps more of it in the cache. */
enum { SHARED_STAGES = 2, FIRST_SHARING = 10, MIDDLE_STAGE = 9 };

typedef struct Dop853 {
    Stepper base;
    int n;
    bool stepped; /* the rate at the state is in the end stage, and not yet in the first */
    bool dense_ready;
    double dense_bound; /* what no state within the step can plausibly exceed */
    double *x_old;
    double *stage_x;
    double *k[STAGES];
} Dop853;

static PhdaeStatus prepare(Stepper *stepper, PhdaeMessage *message)
{
    (void)message;
    Dop853 *self = (Dop853 *)stepper;
    Arena *arena = &stepper->system->arena;
    self->n = stepper->system->n;
    stepper->x = arena_reserve(arena, self->n);
    self->x_old = arena_reserve(arena, self->n);
    self->stage_x = arena_reserve(arena, self->n);
    for (int stage = STAGES - 1; stage >= 0; stage--)
        self->k[stage] =
            stage > 0 && stage <= SHARED_STAGES ? self->k[FIRST_SHARING + stage - 1] : arena_reserve(arena, self->n);
    return PHDAE_OK;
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
    const PhdaePoint at = system_point(self->base.system, t, x);
    self->base.system->stats.residuals++;
    return constraint_stage_rate(self->base.constraint, &at, x, rate, message);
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
    const PhdaeStats *stats = &self->base.system->stats;
    return stats->rejected > DOP853_FEW_REJECTIONS + stats->steps / DOP853_STEPS_PER_REJECTION;
}

/* Writes the new state into stage_x and returns its error over the tolerance, in one pass. */
static double finish_step(const Dop853 *self, double h)
{
    static const int used[] = {0, 5, 6, 7, 8, 9, 10, 11};
    const Dop853 s = *self;
    const Scales *scales = s.base.scales;
    const double rtol = scales->rtol;
    const double *absolute = scales->absolute;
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
        const Lanes x = lanes_load(s.base.x + i, count);
        const Lanes next = x + h * slope;
        const Lanes weight = scales_block(rtol, lanes_load(absolute + i, count), x, next);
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
    const double least =
        (meets_kinks(self) ? DOP853_KINK_ERROR : DOP853_SMOOTH_ERROR) * rtol * h * h * lanes_sum(squares3) / s.n;
    return sum5 == 0.0 ? least : fmax(least, h * sum5 / sqrt(both * s.n));
}

static PhdaeStatus start(Stepper *stepper, const double *x, const double *slope, double h, PhdaeMessage *message)
{
    (void)h, (void)message;
    Dop853 *self = (Dop853 *)stepper;
    vector_copy(self->n, x, stepper->x);
    vector_copy(self->n, slope, self->k[0]);
    self->stepped = false;
    stepper->moved = stepper->system->algebraic > 0; /* the stages leave the algebraic variables out of their rates */
    return PHDAE_OK;
}

static PhdaeStatus attempt(Stepper *stepper, const StepPlan *plan, Attempt *result, PhdaeMessage *message)
{
    Dop853 *self = (Dop853 *)stepper;
    const Step step = plan->step;
    if (self->stepped) {
        scales_follow(stepper->scales, step.start, stepper->x);
        vector_swap(&self->k[0], &self->k[END_STAGE]);
    }
    if (stepper->moved)
        TRY(find_rate(self, step.start, stepper->x, self->k[0], message));
    self->stepped = stepper->moved = false;
    TRY(find_stages(self, 1, END_STAGE - 1, step.start, step.length, stepper->x, message));
    result->estimate.error = finish_step(self, step.length);
    result->x = self->stage_x;
    result->quadrature = power_lobatto_rule(3);
    if (!(result->estimate.error <= 1.0))
        return PHDAE_OK;
    if (stepper->settings.corrected)
        scales_weigh(stepper->scales, stepper->x, self->stage_x);
    if (system_has_index_two(stepper->system))
        TRY(constraint_project(stepper->constraint, step.end, self->stage_x, 0.0, message));
    return find_rate(self, step.end, self->stage_x, self->k[END_STAGE], message);
}

static void accept(Stepper *stepper)
{
    Dop853 *self = (Dop853 *)stepper;
    vector_swap(&self->x_old, &stepper->x);
    vector_swap(&stepper->x, &self->stage_x);
    self->stepped = true;
    self->dense_ready = false;
}

static PhdaeStatus prepare_dense_output(Dop853 *self, PhdaeMessage *message)
{
    const Stepper *stepper = &self->base;
    TRY(find_stages(self, END_STAGE + 1, STAGES - 1, stepper->last.start, stepper->last.length, self->x_old, message));
    const int n = self->n;
    const double slopes = vector_max_norm(n, self->k[0]) + vector_max_norm(n, self->k[MIDDLE_STAGE]) +
                          vector_max_norm(n, self->k[END_STAGE]);
    self->dense_bound =
        2 * (vector_max_norm(n, self->x_old) + vector_max_norm(n, stepper->x) + stepper->last.length * slopes) +
        vector_max_norm(n, stepper->scales->absolute) + vector_max_norm(n, stepper->scales->size);
    self->dense_ready = true;
    return PHDAE_OK;
}

static PhdaeStatus interpolate(Stepper *stepper, double t, double *x, PhdaeMessage *message)
{
    Dop853 *self = (Dop853 *)stepper;
    if (!self->dense_ready)
        TRY(prepare_dense_output(self, message));
    /* The polynomial nests its seven coefficients in s and 1 - s by turns; each is a sum of stages. */
    const double s = (t - stepper->last.start) / stepper->last.length;
    double weight[STAGES];
    for (int j = 0; j < STAGES; j++) {
        const double b = dop853_a[END_STAGE][j];
        const double first = j == 0;
        const double last = j == END_STAGE;
        const double high = dop853_d[0][j] + s * (dop853_d[1][j] + (1 - s) * (dop853_d[2][j] + s * dop853_d[3][j]));
        weight[j] = s * (b + (1 - s) * (first - b + s * (2 * b - first - last + (1 - s) * high)));
    }
    combine_stages(self, self->x_old, stepper->last.length, weight, x);
    /* The error test never saw the three extra stages, and on a very long step they can blow up. */
    if (!(vector_max_norm(self->n, x) <= self->dense_bound))
        return FAIL(message, PHDAE_FAILED, "the step was too long to interpolate; tighten the tolerance");
    return PHDAE_OK;
}

const StepperKind dop853_kind = {sizeof(Dop853),
                                 {.exponent = 8, .safety = DOP853_SAFETY, .most_growth = DOP853_MOST_GROWTH},
                                 prepare,
                                 start,
                                 attempt,
                                 accept,
                                 interpolate,
                                 NULL,
                                 NULL};
