#include "bench/experiments/kernels.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"
#include "bench/harness/experiment.h"
#include "solvers/linear/linear.h"

#include <math.h>
#include <string.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* An adaptive method needs longer than a fixed-step one to reach its order. */
enum { FIXED_START_STEPS = 10, ADAPTIVE_START_STEPS = 25, TIMED_STEPS = 30 };
enum { SOLVES_IN_A_ROW = 8 }; /* each overwrites its input, and many more would drive that into underflow */
/* On a longer chain these would take most of the experiment's time, and they or a general solver over 1 GB. */
enum { LARGEST_FOR_DEAR = 32768 };
static const char DEAR_METHODS[] = "ida-stock,radau,rodas,auto,gauss4,gauss6,avf";
static const double ALPHA = 1.5 / KERNEL_DT;
static const double INPUT = 1;
static const double STATE_TIME = 0.05;
static const double DISTANT_END = 100; /* no method gets there in the steps that are timed */

static double heap_bytes(void)
{
#if defined(__GLIBC__) && __GLIBC__ * 100 + __GLIBC_MINOR__ >= 233
    const struct mallinfo2 heap = mallinfo2();
    return (double)(heap.uordblks + heap.hblkhd);
#else
    return NAN;
#endif
}

static void call_axpy(const KernelSet *set)
{
    vector_axpy(set->problem.model->n, 1e-3, set->x, set->work);
}

static void call_rhs(const KernelSet *set)
{
    set->problem.model->kernels->residual(set->problem.model, AT(0.0, set->x, &INPUT), NULL, set->work);
}

static void call_energy(const KernelSet *set)
{
    set->problem.model->kernels->energy(set->problem.model, AT(0.0, set->x, NULL), NULL, set->work);
}

static PhdaeStatus time_calls(Task *task, long batch, double *seconds, PhdaeMessage *message)
{
    (void)message;
    const Kernel *kernel = (Kernel *)task;
    kernel->call(kernel->set);
    const double start = timing_now();
    for (long i = 0; i < batch; i++)
        kernel->call(kernel->set);
    *seconds = (timing_now() - start) / (double)batch;
    return PHDAE_OK;
}

/* Each sample makes its own solver, and each step its own integrator: together they would not fit in memory. */
static PhdaeStatus create_factored(const Kernel *kernel, LinearSolver **solver, PhdaeMessage *message)
{
    TRY(linear_create(kernel->set->problem.model, kernel->linear, solver, message));
    return (*solver)->factor(*solver, ALPHA, &kernel->set->jacobian, message);
}

static PhdaeStatus time_factor(Task *task, long batch, double *seconds, PhdaeMessage *message)
{
    const Kernel *kernel = (Kernel *)task;
    LinearSolver *solver = NULL;
    PhdaeStatus status = create_factored(kernel, &solver, message);
    const double start = timing_now();
    for (long i = 0; i < batch && status == PHDAE_OK; i++)
        status = solver->factor(solver, ALPHA, &kernel->set->jacobian, message);
    *seconds = (timing_now() - start) / (double)batch;
    linear_destroy(solver);
    return status;
}

static PhdaeStatus time_solves(Task *task, long batch, double *seconds, PhdaeMessage *message)
{
    const Kernel *kernel = (Kernel *)task;
    const KernelSet *set = kernel->set;
    LinearSolver *solver = NULL;
    const PhdaeStatus status = create_factored(kernel, &solver, message);
    *seconds = 0;
    for (long i = 0; i < batch && status == PHDAE_OK; i++) {
        vector_copy(set->problem.model->n, set->x, set->work);
        const double start = timing_now();
        for (int solve = 0; solve < SOLVES_IN_A_ROW; solve++)
            solver->solve(solver, set->work);
        *seconds += (timing_now() - start) / (double)batch;
    }
    linear_destroy(solver);
    return status;
}

static PhdaeStatus take_steps(Integrator *integrator, int count, PhdaeMessage *message)
{
    for (int i = 0; i < count; i++)
        TRY(integrator_step(integrator, message));
    return PHDAE_OK;
}

static PhdaeStatus time_window(Kernel *kernel, const Job *job, double *seconds, PhdaeMessage *message)
{
    const double heap = heap_bytes();
    Integrator *integrator = NULL;
    TRY(integrator_create(job, &integrator, message));
    PhdaeStatus status =
        take_steps(integrator, job->options.dt > 0 ? FIXED_START_STEPS : ADAPTIVE_START_STEPS, message);
    const double start = timing_now();
    if (status == PHDAE_OK)
        status = take_steps(integrator, TIMED_STEPS, message);
    *seconds = timing_now() - start;
    kernel->bytes = heap_bytes() - heap;
    kernel->linear = integrator_outcome(integrator).linear;
    integrator_destroy(integrator);
    return status;
}

static PhdaeStatus time_steps(Task *task, long batch, double *seconds, PhdaeMessage *message)
{
    Kernel *kernel = (Kernel *)task;
    Job job = problem_job(&kernel->set->problem);
    job.options.linear = kernel->chosen_linear;
    job.options.t_end = DISTANT_END;
    if (kernel->entrant->method->adaptive) {
        job.options.rtol = KERNEL_RTOL;
        job.options.atol = KERNEL_RTOL / 100;
    } else {
        job.options.dt = KERNEL_DT;
    }
    entrant_select(kernel->entrant, &job.options);
    *seconds = 0;
    for (long i = 0; i < batch; i++) {
        double window = 0;
        TRY(time_window(kernel, &job, &window, message));
        *seconds += window / (double)batch;
    }
    return PHDAE_OK;
}

static void add(KernelSet *set, Kernel kernel)
{
    Kernel *added = &set->kernels[set->count++];
    *added = kernel;
    added->set = set;
    added->task.samples = &added->samples;
    added->task.cost = 1e-8 * kernel.calls * set->problem.model->n;
    snprintf(added->task.label, sizeof added->task.label, "%s, N = %d", kernel.method ? kernel.method : kernel.name,
             set->problem.model->size);
    if (set->count > 1)
        added[-1].task.next = &added->task;
}

/* A user's method that breaks down has no cost to show. Its whole run tells why. */
static void add_step(KernelSet *set, const Entrant *entrant, const char *linear)
{
    Kernel step = {.task.time = time_steps,
                   .name = "step",
                   .method = entrant->method->name,
                   .entrant = entrant,
                   .chosen_linear = linear,
                   .calls = TIMED_STEPS,
                   .set = set};
    double seconds = 0;
    if (!entrant->users || time_steps(&step.task, 1, &seconds, NULL) == PHDAE_OK)
        add(set, step);
}

static void add_kernels(KernelSet *set, const Roster *roster)
{
    static const char *const solvers[] = {"band", "klu", "condensed", "sparse"};
    const bool is_long = set->problem.model->size > LARGEST_FOR_DEAR;
    add(set, (Kernel){.task.time = time_calls, .name = "axpy", .calls = 1, .call = call_axpy});
    add(set, (Kernel){.task.time = time_calls, .name = "rhs", .calls = 1, .call = call_rhs});
    add(set, (Kernel){.task.time = time_calls, .name = "energy", .calls = 1, .call = call_energy});
    for (size_t i = 0; i < COUNT_OF(solvers); i++) {
        if (is_long && strcmp(solvers[i], "condensed") != 0)
            continue;
        add(set, (Kernel){.task.time = time_factor, .name = "factor", .linear = solvers[i], .calls = 1});
        add(set, (Kernel){.task.time = time_solves, .name = "solve", .linear = solvers[i], .calls = SOLVES_IN_A_ROW});
    }
    FOR_ENTRANTS (entrant, roster) {
        const char *name = entrant->method->name;
        if (!is_long || !list_has(DEAR_METHODS, name))
            add_step(set, entrant, strcmp(name, "ida-stock") == 0 ? "band" : NULL); /* the paper's set-up */
    }
    if (roster_find(roster, "eop2") && !is_long)
        add_step(set, roster_find(roster, "eop2"), "klu");
}

PhdaeStatus kernel_set_create(int masses, const Roster *roster, KernelSet **set, PhdaeMessage *message)
{
    KernelSet *made = *set = ALLOCATE(KernelSet, 1);
    if (!made)
        return OUT_OF_MEMORY(message);
    char size[32];
    snprintf(size, sizeof size, "N=%d", masses);
    const double heap = heap_bytes();
    TRY(problem_load(&(ProblemOptions){.model = "chain", .settings = {{size}, 1}, .t_end = STATE_TIME}, &made->problem,
                     message));
    made->model_bytes = heap_bytes() - heap;
    made->x = vector_create(made->problem.model->n);
    made->work = vector_create(made->problem.model->n);
    made->jacobian = (Jacobian){made->x, vector_create(sparse_count(&made->problem.model->pencil))};
    if (!made->x || !made->work || !made->jacobian.values)
        return OUT_OF_MEMORY(message);
    add_kernels(made, roster);

    Job job = problem_job(&made->problem);
    job.options.method = "eop2";
    job.options.dt = KERNEL_DT;
    Outcome outcome;
    TRY(job_run(&job, made->x, &outcome, message));
    job.model->kernels->jacobian(job.model, AT(STATE_TIME, made->x, &INPUT), NULL, made->jacobian.values);
    return PHDAE_OK;
}

void kernel_set_destroy(KernelSet *set)
{
    if (!set)
        return;
    free(set->jacobian.values);
    free(set->x);
    free(set->work);
    problem_free(&set->problem);
    free(set);
}
