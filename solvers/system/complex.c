/* A dense matrix is factored in complex arithmetic. Any other is solved by an iteration on the real factors, so that it
 * needs no factors of its own, and gains from every real solver: the sparse, the iterative and a model's own.
 *
 * With P = alpha E + M, K = P^-1 alpha E and s = mu - 1, the system is (I + sK) x = P^-1 b. Richardson's step
 * x += r / (1 + s theta) multiplies the residual r by s (theta - K) / (1 + s theta). For a passive model the spectrum
 * of K lies in the disc over [0, 1], with stiff modes at 0 and slow ones at 1. So with |s| < 1 any theta in [0, 1]
 * contracts, and the Rayleigh quotient of r removes the modes that dominate it. */
#include "solvers/system/complex.h"

#include "base/lanes.h"
#include "base/vector.h"
#include "solvers/tuning.h"

#include <float.h>

enum { RE, IM };

void complex_create(ComplexSolver *solver, StepMatrix *matrix, ComplexNumber mu)
{
    Arena *arena = &matrix->system->arena;
    const int n = matrix->system->room;
    const int height = (n + LANES - 1) / LANES * LANES;
    *solver = (ComplexSolver){.matrix = matrix, .mu = mu, .height = height};
    for (int part = RE; part <= IM; part++) {
        solver->residual[part] = arena_vector(arena, height);
        solver->image[part] = arena_vector(arena, height);
    }
    if (!matrix->dense)
        return;
    solver->factors = arena_vector(arena, 2 * height * n);
    solver->scale = arena_vector(arena, n);
    solver->pivot = arena_allocate(arena, (size_t)n * sizeof(int));
}

static ComplexNumber inverse_of(double re, double im)
{
    const double unit = 1.0 / (fabs(re) + fabs(im));
    const double factor = unit / ((re * unit) * (re * unit) + (im * unit) * (im * unit));
    return (ComplexNumber){re * unit * factor, -im * unit * factor};
}

/* A row's scale is its largest term when each unknown has its typical size, so the pivots do not depend on units. */
static void load(ComplexSolver *self)
{
    const StepMatrix *matrix = self->matrix;
    const PhdaeModel *model = matrix->system->model;
    const Sparse pencil = model->pencil;
    const double *M = matrix->linearized ? matrix->jacobian.values : pencil.value;
    const ComplexNumber shift = {matrix->alpha * self->mu.re, matrix->alpha * self->mu.im};
    const double *weight = model->dynamic == model->n ? matrix->solver->weight : NULL;
    const double heaviest = weight ? vector_max_norm(model->n, weight) : 0.0;
    double *scale = self->scale;
    vector_fill(2 * self->height * model->n, 0.0, self->factors);
    vector_fill(model->n, DBL_MIN, scale);
    for (int j = 0; j < model->n; j++) {
        double *column = self->factors + 2 * self->height * j;
        const double size = weight && heaviest > 0.0 ? 1.0 / (weight[j] > 0.0 ? weight[j] : heaviest) : 1.0;
        for (int k = pencil.start[j]; k < pencil.start[j + 1]; k++) {
            const int i = pencil.row[k];
            const double re = column[i] = shift.re * model->pencil_E[k] + M[k];
            const double im = column[self->height + i] = shift.im * model->pencil_E[k];
            const double term = size * (fabs(re) + fabs(im));
            scale[i] = term > scale[i] ? term : scale[i];
        }
    }
    for (int i = 0; i < model->n; i++)
        scale[i] = 1.0 / scale[i];
}

/* One step of Gauss-Jordan elimination, on the vector (re, im): its entry in the pivot's row is replaced by zero, and
 * that entry times the column is added. */
KERNEL void apply_column(int height, const double *column, int pivot, double *re, double *im)
{
    static const double lane_numbers[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const ComplexNumber entry = {re[pivot], im[pivot]};
    for (int i = 0; i < height; i += LANES) {
        const Lanes distance = lanes_load(lane_numbers, LANES) + (double)(i - pivot);
        const Lanes column_re = lanes_load(column + i, LANES);
        const Lanes column_im = lanes_load(column + height + i, LANES);
        const Lanes kept_re = lanes_if_zero(distance, (Lanes){0}, lanes_load(re + i, LANES));
        const Lanes kept_im = lanes_if_zero(distance, (Lanes){0}, lanes_load(im + i, LANES));
        lanes_store(re + i, LANES, kept_re + entry.re * column_re - entry.im * column_im);
        lanes_store(im + i, LANES, kept_im + entry.re * column_im + entry.im * column_re);
    }
}

/* Turns column k into that of apply_column, and returns its pivot's row, whose scale becomes 0; or -1. */
KERNEL int take_pivot(ComplexSolver *self, int n, int height, double *column)
{
    int pivot = -1;
    double best = 0.0;
    for (int i = 0; i < n; i++) {
        const double size = (fabs(column[i]) + fabs(column[height + i])) * self->scale[i];
        pivot = size > best ? i : pivot;
        best = size > best ? size : best;
    }
    if (pivot < 0)
        return -1;
    self->scale[pivot] = 0.0;
    const ComplexNumber inverse = inverse_of(column[pivot], column[height + pivot]);
    for (int i = 0; i < height; i += LANES) {
        const Lanes re = lanes_load(column + i, LANES);
        const Lanes im = lanes_load(column + height + i, LANES);
        lanes_store(column + i, LANES, inverse.im * im - inverse.re * re);
        lanes_store(column + height + i, LANES, -inverse.re * im - inverse.im * re);
    }
    column[pivot] = inverse.re;
    column[height + pivot] = inverse.im;
    return isfinite(inverse.re + inverse.im) ? pivot : -1;
}

PhdaeStatus complex_factor(ComplexSolver *solver, PhdaeMessage *message)
{
    if (!solver->factors)
        return PHDAE_OK;
    const int n = solver->matrix->system->model->n;
    const int height = solver->height;
    solver->matrix->system->stats.factorizations++;
    load(solver);
    for (int k = 0; k < n; k++) {
        double *column = solver->factors + 2 * height * k;
        const int pivot = solver->pivot[k] = take_pivot(solver, n, height, column);
        if (pivot < 0)
            return FAIL(message, PHDAE_FAILED, SINGULAR_MATRIX);
        double *other = column + 2 * height;
        for (int j = k + 1; j < n; j++, other += 2 * height)
            if (other[pivot] != 0.0 || other[height + pivot] != 0.0)
                apply_column(height, column, pivot, other, other + height);
    }
    return PHDAE_OK;
}

static void substitute(ComplexSolver *self, double *re, double *im)
{
    const PhdaeModel *model = self->matrix->system->model;
    const int height = self->height;
    double *x_re = self->residual[RE];
    double *x_im = self->residual[IM];
    for (int i = 0; i < height; i += LANES) {
        const int left = model->dynamic - i;
        const int count = left < 0 ? 0 : left < LANES ? left : LANES;
        lanes_store(x_re + i, LANES, count > 0 ? lanes_load(re + i, count) : (Lanes){0});
        lanes_store(x_im + i, LANES, count > 0 ? lanes_load(im + i, count) : (Lanes){0});
    }
    for (int k = 0; k < model->n; k++)
        apply_column(height, self->factors + 2 * height * k, self->pivot[k], x_re, x_im);
    for (int k = 0; k < model->dynamic; k++) {
        re[k] = x_re[self->pivot[k]];
        im[k] = x_im[self->pivot[k]];
    }
    self->matrix->system->stats.solves++;
}

/* image = K residual */
static void find_image(ComplexSolver *self)
{
    StepMatrix *matrix = self->matrix;
    for (int part = RE; part <= IM; part++) {
        vector_fill(matrix->system->n, 0.0, self->image[part]);
        system_add_E(matrix->system, matrix->alpha, self->residual[part], self->image[part]);
        step_matrix_solve(matrix, self->image[part]);
    }
}

/* Returns theta, and writes the residual's squared norm. */
static double rayleigh_quotient(const ComplexSolver *self, double *square)
{
    const ComplexSolver s = *self;
    const double *weight = s.matrix->solver->weight;
    Lanes squares = {0};
    Lanes products = {0};
    FOR_BLOCKS(s.matrix->system->n, i, count, {
        const Lanes w = lanes_load(weight + i, count);
        const Lanes re = w * lanes_load(s.residual[RE] + i, count);
        const Lanes im = w * lanes_load(s.residual[IM] + i, count);
        squares += re * re + im * im;
        products += w * (re * lanes_load(s.image[RE] + i, count) + im * lanes_load(s.image[IM] + i, count));
    });
    *square = lanes_sum(squares);
    return fmax(0.0, fmin(1.0, lanes_sum(products) / *square));
}

/* Takes Richardson's step, and returns the new residual's squared norm. x is kept one step ahead: it includes the new
 * residual times *omega, which costs no solve. */
static double relax(const ComplexSolver *self, double theta, ComplexNumber *omega, double *x_re, double *x_im)
{
    const ComplexSolver s = *self;
    const double *weight = s.matrix->solver->weight;
    const ComplexNumber shift = {s.mu.re - 1.0, s.mu.im};
    const ComplexNumber now = inverse_of(1.0 + theta * shift.re, theta * shift.im);
    const ComplexNumber change = {now.re - omega->re, now.im - omega->im};
    const ComplexNumber factor = {now.re * shift.re - now.im * shift.im, now.re * shift.im + now.im * shift.re};
    Lanes squares = {0};
    FOR_BLOCKS(s.matrix->system->n, i, count, {
        const Lanes old_re = lanes_load(s.residual[RE] + i, count);
        const Lanes old_im = lanes_load(s.residual[IM] + i, count);
        const Lanes gap_re = theta * old_re - lanes_load(s.image[RE] + i, count);
        const Lanes gap_im = theta * old_im - lanes_load(s.image[IM] + i, count);
        const Lanes re = factor.re * gap_re - factor.im * gap_im;
        const Lanes im = factor.re * gap_im + factor.im * gap_re;
        const Lanes w = lanes_load(weight + i, count);
        lanes_store(s.residual[RE] + i, count, re);
        lanes_store(s.residual[IM] + i, count, im);
        lanes_store(x_re + i, count,
                    lanes_load(x_re + i, count) +
                        (change.re * old_re - change.im * old_im + now.re * re - now.im * im));
        lanes_store(x_im + i, count,
                    lanes_load(x_im + i, count) +
                        (change.re * old_im + change.im * old_re + now.re * im + now.im * re));
        squares += (w * re) * (w * re) + (w * im) * (w * im);
    });
    *omega = now;
    return lanes_sum(squares);
}

static void iterate(ComplexSolver *self, double *re, double *im)
{
    const int n = self->matrix->system->n;
    step_matrix_solve(self->matrix, re);
    step_matrix_solve(self->matrix, im);
    vector_copy(n, re, self->residual[RE]);
    vector_copy(n, im, self->residual[IM]);
    ComplexNumber omega = {1.0, 0.0};
    double goal = 0.0;
    for (int sweep = 0; sweep < COMPLEX_MOST_SWEEPS; sweep++) {
        double before = 0.0;
        find_image(self);
        const double theta = rayleigh_quotient(self, &before);
        const double after = relax(self, theta, &omega, re, im);
        goal = sweep == 0 ? COMPLEX_REDUCTION * COMPLEX_REDUCTION * before : goal;
        if (!isfinite(after))
            break;
        if (after == 0.0 || after * (after / before) <= goal)
            return;
    }
    vector_fill(n, NAN, re);
}

void complex_solve(ComplexSolver *solver, double *re, double *im)
{
    (solver->factors ? substitute : iterate)(solver, re, im);
}
