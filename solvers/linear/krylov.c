/* When an iteration has gone far enough, and when a direct solver should take over from it.
 *
 * An iteration sees only its residual, and the error may be larger by up to the norm of (D^-1 A)^-1, here called the
 * gain. So the gain is measured, by solving for a right-hand side that excites the slowest mode. */
#include "solvers/linear/matrix_solver.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "solvers/linear/elimination.h"
#include "solvers/linear/iteration.h"

#include <math.h>

typedef struct Krylov {
    MatrixSolver base;
    const Sparse *pattern;
    const int *partner;
    MatrixValues values;
    MatrixIteration *iteration;

    double gain; /* 0 until it is measured */
    double probed_alpha;
    int since_probe; /* factorizations */

    double excess;          /* the work that iterating has lately cost beyond a direct solver's */
    SolverWork direct_work; /* 0 until it is estimated */
    Fill fill;              /* likewise, but it may be known earlier */

    EliminationPlan *plan;
    MatrixSolver *direct; /* NULL until it takes over */
    const char *note;
    PhdaeStatus unsolvable; /* how it failed, if it took over within a solve */
} Krylov;

static PhdaeStatus factor_directly(Krylov *self, PhdaeMessage *message)
{
    if (!self->plan)
        self->plan = elimination_plan_create((PivotPattern){self->pattern, self->partner}, FOR_DIRECT);
    if (!self->plan)
        return OUT_OF_MEMORY(message);
    if (!self->direct)
        TRY(matrix_solver_kept(elimination_create(self->plan, REAL_PARTS, &self->direct, message), &self->direct));
    TRY(self->direct->factor(self->direct, &self->values, message));
    self->base.work = self->direct->work;
    return PHDAE_OK;
}

static void stop_iterating(Krylov *self, const char *note)
{
    iteration_destroy(self->iteration);
    self->iteration = NULL;
    self->base.iterative = false;
    self->note = note;
}

static PhdaeStatus factor(MatrixSolver *solver, const MatrixValues *values, PhdaeMessage *message)
{
    Krylov *self = (Krylov *)solver;
    self->values = *values;
    self->since_probe++;
    self->unsolvable = PHDAE_OK;
    if (self->iteration) {
        const PhdaeStatus status = iteration_load(self->iteration, values->value, message);
        if (status != PHDAE_FAILED)
            return status;
        stop_iterating(self,
                       "the matrix has a zero on its diagonal, so the linear solver changed from krylov to sparse");
    }
    return factor_directly(self, message);
}

static bool run(Krylov *self, double tolerance)
{
    const int iterations = iteration_run(self->iteration, tolerance, KRYLOV_MOST_ITERATIONS);
    self->excess += (iterations + 1) * iteration_work(self->iteration);
    return iterations >= 0 && isfinite(iteration_solution_size(self->iteration));
}

static bool probe_if_due(Krylov *self, const double *weight)
{
    const double change = self->values.alpha / self->probed_alpha;
    if (self->gain > 0.0 && change < PROBE_RANGE && change * PROBE_RANGE > 1.0 &&
        self->since_probe < FACTORIZATIONS_PER_PROBE)
        return true;
    const double residual = iteration_begin(self->iteration, NULL, weight);
    if (!run(self, PROBE_REDUCTION * residual))
        return false;
    self->gain = fmax(1.0, iteration_solution_size(self->iteration) / residual);
    self->probed_alpha = self->values.alpha;
    self->since_probe = 0;
    return true;
}

static bool converge_to_rounding(Krylov *self, double residual)
{
    /* A residual far larger than the solution means that the diagonal is no measure of the matrix. */
    return run(self, KRYLOV_ROUNDING * residual) &&
           residual < KRYLOV_LARGEST_RESIDUAL * iteration_solution_size(self->iteration);
}

/* The gain grows no faster than 1 / alpha. */
static bool converge(Krylov *self, double residual)
{
    const double gain = self->gain * fmax(1.0, self->probed_alpha / self->values.alpha);
    const double wanted = fmin(KRYLOV_LARGEST_ERROR / gain, KRYLOV_LEAST_REDUCTION * residual);
    return wanted < KRYLOV_ROUNDING * residual ? converge_to_rounding(self, residual) : run(self, wanted);
}

static bool iterate(Krylov *self, const double *weight, double *b)
{
    if (weight && !probe_if_due(self, weight))
        return false;
    const double residual = iteration_begin(self->iteration, b, weight);
    if (residual == 0.0 || !isfinite(residual)) {
        /* Either b is its own answer, 0 or not finite, or the norm has left the range of double. */
        return !(vector_max_norm(self->pattern->columns, b) > 0.0);
    }
    if (!(weight ? converge : converge_to_rounding)(self, residual))
        return false;
    vector_copy(self->pattern->columns, iteration_solution(self->iteration), b);
    return true;
}

static PhdaeStatus know_fill(Krylov *self, PhdaeMessage *message)
{
    return self->fill.entries > 0.0 ? PHDAE_OK
                                    : fill_estimate((PivotPattern){self->pattern, self->partner}, &self->fill, message);
}

/* The direct solver is bought once doing without it has cost as much as its first factorization. */
static bool is_dearer_than_direct(Krylov *self)
{
    const double one = iteration_work(self->iteration);
    SolverWork *direct = &self->direct_work;
    const double fair = direct->solve > 0.0 ? direct->solve + direct->factor / SOLVES_PER_FACTORIZATION
                                            : DIRECT_BEST_SOLVE * log2(self->pattern->columns) * one;
    self->excess = fmax(0.0, self->excess - fair);
    if (direct->solve > 0.0)
        return self->excess > direct->factor + DIRECT_ORDERING_COST * one;
    if (self->excess > DIRECT_ORDERING_COST * one && know_fill(self, NULL) == PHDAE_OK) {
        *direct = supernodal_work(self->fill, iteration_is_symmetric(self->iteration));
        self->excess = 0.0;
    }
    return false;
}

static const char *solve(MatrixSolver *solver, const double *weight, double *b, int apart)
{
    Krylov *self = (Krylov *)solver;
    if (self->iteration) {
        if (is_dearer_than_direct(self))
            stop_iterating(self,
                           "iterating had become the dearer way, so the linear solver changed from krylov to sparse");
        else if (iterate(self, weight, b))
            return NULL;
        else
            stop_iterating(self, "the iteration did not converge, so the linear solver changed from krylov to sparse");
        self->values.weight = weight;
        self->unsolvable = factor_directly(self, NULL);
    }
    if (self->unsolvable != PHDAE_OK) {
        vector_fill(self->pattern->columns, NAN, b);
        return self->unsolvable == PHDAE_FAILED ? "krylov gave way to a direct solver, which found the matrix singular"
                                                : "krylov gave way to a direct solver, which ran out of memory";
    }
    self->direct->solve(self->direct, NULL, b, apart);
    const char *note = self->note;
    self->note = NULL;
    return note;
}

static PhdaeStatus reserve(MatrixSolver *solver, PhdaeMessage *message)
{
    Krylov *self = (Krylov *)solver;
    if (!self->iteration)
        return matrix_solver_reserve(self->direct, message);
    TRY(know_fill(self, message));
    return iteration_reserve(self->iteration, message);
}

static void release(MatrixSolver *solver)
{
    Krylov *self = (Krylov *)solver;
    iteration_destroy(self->iteration);
    matrix_solver_destroy(self->direct);
    elimination_plan_destroy(self->plan);
}

PhdaeStatus krylov_create(PivotPattern shape, int parts, MatrixSolver **solver, PhdaeMessage *message)
{
    Krylov *self = ALLOCATE(Krylov, 1);
    if (!self)
        return OUT_OF_MEMORY(message);
    *self = (Krylov){.base = {factor, solve, release, parts, .iterative = true, .reserve = reserve},
                     .pattern = shape.pattern,
                     .partner = shape.partner};
    *solver = &self->base;
    return iteration_create(shape.pattern, &self->iteration, message);
}
