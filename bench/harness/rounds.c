#include "bench/harness/rounds.h"

#include "base/status.h"

#include <math.h>

enum { MOST_ATTEMPTS = 3, LEAST_PATIENT_ROUNDS = 3 };

static int rounds_wanted(const Rounds *rounds, const Task *task)
{
    if (task->cost > rounds->long_seconds || (task->once && rounds->patience > 0))
        return 1;
    const double affordable = rounds->patience > 0 ? rounds->patience / task->cost : INFINITY;
    return (int)fmin(rounds->count, fmax(LEAST_PATIENT_ROUNDS, affordable));
}

static double cost_left(const Rounds *rounds, const Task *tasks)
{
    double cost = 0;
    for (const Task *task = tasks; task; task = task->next)
        cost += fmax(0, rounds_wanted(rounds, task) - task->samples->count) * task->cost;
    return cost;
}

void rounds_file(const Rounds *rounds, Task *task, double seconds, bool spoiled)
{
    Samples *samples = task->samples;
    if (!rounds->keep_spoiled && samples->count > 0 && spoiled != task->spoiled[0]) {
        if (spoiled)
            return;
        samples->count = 0;
    }
    task->round[samples->count] = rounds->done + 1;
    task->spoiled[samples->count] = spoiled;
    samples->seconds[samples->count++] = seconds;
}

/* The first sample also settles the batch: one that turns out too short is taken again, longer. */
static PhdaeStatus take_sample(Rounds *rounds, Task *task, PhdaeMessage *message)
{
    Samples *samples = task->samples;
    for (int attempt = 1;;) {
        double seconds = NAN;
        const Stopwatch started = stopwatch_start();
        TRY(task->time(task, samples->batch, &seconds, message));
        const Stopwatch timing = stopwatch_stop(started);
        const long needed = timing_batch(seconds, rounds->least_seconds);
        if (samples->count == 0) {
            task->cost = timing.cpu_seconds;
            if (needed >= 2 * samples->batch) {
                samples->batch = needed;
                continue;
            }
        }
        const bool spoiled = disturbance_judge(&rounds->disturbance, timing);
        if (!spoiled || attempt++ == MOST_ATTEMPTS || timing.wall_seconds > rounds->spare_seconds / 10) {
            rounds_file(rounds, task, seconds, spoiled);
            return PHDAE_OK;
        }
        rounds->spare_seconds -= timing.wall_seconds;
    }
}

static PhdaeStatus take_turn(Rounds *rounds, Task *task, PhdaeMessage *message)
{
    const PhdaeStatus status = take_sample(rounds, task, message);
    if (status != PHDAE_OK)
        message_prepend(message, "%s: ", task->label);
    return status;
}

PhdaeStatus rounds_run(Rounds *rounds, Task *tasks, ProgressLine *progress, PhdaeMessage *message)
{
    for (Task *task = tasks; task; task = task->next)
        *task->samples = (Samples){.batch = 1};
    progress_begin_phase(progress);
    double spent = 0;
    for (rounds->done = 0; rounds->done < rounds->count; rounds->done++) {
        for (Task *task = tasks; task; task = task->next) {
            if (rounds->done >= rounds_wanted(rounds, task))
                continue;
            progress_show(progress, "timing", task->label, spent / (spent + cost_left(rounds, tasks)));
            TRY(take_turn(rounds, task, message));
            spent += task->cost;
        }
    }
    return PHDAE_OK;
}

PhdaeStatus rounds_add(Rounds *rounds, Task *tasks, ProgressLine *progress, PhdaeMessage *message)
{
    for (Task *task = tasks; task; task = task->next) {
        progress_show(progress, "timing again", task->label, 0);
        TRY(take_turn(rounds, task, message));
    }
    rounds->done++;
    return PHDAE_OK;
}

void rounds_write_samples(Csv *csv, int id, const Task *task, int calls)
{
    const Samples *samples = task->samples;
    for (int i = 0; i < samples->count; i++) {
        CSV_NUMBERS(csv, id, task->round[i], (double)(samples->batch * calls), samples->seconds[i] / calls,
                    task->spoiled[i]);
        csv_end_row(csv);
    }
}
