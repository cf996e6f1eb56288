#include "solvers/run.h"

#include "solvers/linear/linear.h"

#include <float.h>
#include <math.h>

double run_resolution(const Run *run, double t)
{
    /* The floor matters only near t = 0, and ends a hopeless search for a step there. */
    const PhdaeOptions *options = &run->job.options;
    return 16 * DBL_EPSILON * fmax(fabs(t), 1e-30 * (options->t_end - options->t_start));
}

void run_begin_piece(Run *run, double t, bool across_jumps)
{
    const double t_end = run->job.options.t_end;
    run->piece_start = run->input_start = t;
    run->piece_end = run->input_end = t_end;
    if (across_jumps)
        return;
    double jump = input_next_jump(run->input, t);
    while (jump < t_end && jump <= t + run_resolution(run, t)) {
        run->input_start = jump;
        jump = input_next_jump(run->input, jump);
    }
    run->input_end = fmin(jump, t_end);
    if (jump < t_end - run_resolution(run, t_end))
        run->piece_end = jump;
}

static double within_piece(const Run *run, double t)
{
    return fmin(fmax(t, run->input_start), run->input_end);
}

const double *run_input(Run *run, double t)
{
    t = within_piece(run, t);
    const bool ahead = t == run->input_start && t < run->job.options.t_end;
    input_value(run->input, t, ahead ? SIDE_AFTER : SIDE_BEFORE, run->u);
    return run->u;
}

const double *run_mean_input(Run *run, double from, double to)
{
    from = within_piece(run, from);
    to = within_piece(run, to);
    if (from >= to)
        return run_input(run, to);
    input_average(run->input, from, to, run->u, run->port_scratch);
    return run->u;
}

bool run_input_outpaces(const Run *run, double from, double to)
{
    const double slack = run_resolution(run, fmax(fabs(from), fabs(to)));
    const double first = input_next_corner(run->input, from + slack);
    return !run->published && first < to - slack &&
           (input_next_corner(run->input, first) <= to + slack || input_next_corner(run->input, from - slack) < first);
}

Step run_fixed_step(const Run *run, long taken)
{
    const double dt = run->job.options.dt;
    const double end = run->piece_start + (double)(taken + 1) * dt;
    const double slack = run_resolution(run, fmax(fabs(run->piece_start), fabs(run->piece_end))) / 4 + 1e-12 * dt;
    if (end < run->piece_end - slack)
        return (Step){dt, end};
    if (end <= run->piece_end + slack)
        return (Step){dt, run->piece_end};
    return (Step){run->piece_end - (run->piece_start + (double)taken * dt), run->piece_end};
}

double run_next_stop(const Run *run, double t)
{
    const double corner = input_next_corner(run->input, t + run_resolution(run, t));
    return corner < run->piece_end - run_resolution(run, run->piece_end) ? corner : run->piece_end;
}

double run_longest_step(const Run *run)
{
    const double fewest_steps = 100.0;
    const double span = run->job.options.t_end - run->job.options.t_start;
    return run->input->features_known ? span : span / fewest_steps;
}

PhdaeStatus run_factor(Run *run, double alpha, const double *x, PhdaeMessage *message)
{
    run->outcome.stats.factorizations++;
    run->outcome.stats.jacobians += x != NULL;
    run->jacobian.x = (double *)x;
    if (x && !run->linear->from_state)
        run->model->kernels->jacobian(run->model, AT(0.0, x, run->u), NULL, run->jacobian.values);
    const PhdaeStatus status = run->linear->factor(run->linear, alpha, x ? &run->jacobian : NULL, message);
    if (status == PHDAE_FAILED)
        message_set(message, "the step's matrix is singular or not finite");
    return status;
}

void run_solve(Run *run, double *b)
{
    run->outcome.stats.solves++;
    linear_solve_dynamic(run->model, run->linear, b);
}

bool run_exempts_algebraic(const Run *run)
{
    return run->model->forced_constraint && !run->model->nonlinear_constraint && run->model->structure.diagonal;
}

bool run_solves_constraint(const Run *run)
{
    return !run->published && (run->model->nonlinear_constraint || run->model->forced_constraint);
}

void run_note(const Run *run, const char *text)
{
    if (run->job.options.note)
        run->job.options.note(run->job.options.context, text);
}
