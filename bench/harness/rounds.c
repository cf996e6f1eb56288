#include "bench/harness/rounds.h"

#include "base/status.h"

static int samples_left(Rounds rounds, const Task *task)
{
    return (task->cost > rounds.long_seconds ? 1 : rounds.count) - task->samples->count;
}

static double cost_left(Rounds rounds, const Task *tasks)
{
    double cost = 0;
    for (const Task *task = tasks; task; task = task->next)
        if (samples_left(rounds, task) > 0)
            cost += samples_left(rounds, task) * task->cost;
    return cost;
}

/* The first sample also settles the batch: one that turns out too short is taken again, longer. */
static PhdaeStatus take_sample(Rounds rounds, Task *task, PhdaeMessage *message)
{
    Samples *samples = task->samples;
    double *seconds = &samples->seconds[samples->count];
    for (;;) {
        const double start = timing_now();
        TRY(task->time(task, samples->batch, seconds, message));
        if (samples->count > 0)
            break;
        task->cost = timing_now() - start;
        const long needed = timing_batch(*seconds, rounds.least_seconds);
        if (needed < 2 * samples->batch)
            break;
        samples->batch = needed;
    }
    samples->count++;
    return PHDAE_OK;
}

PhdaeStatus rounds_run(Rounds rounds, Task *tasks, Progress *progress, PhdaeMessage *message)
{
    for (Task *task = tasks; task; task = task->next)
        *task->samples = (Samples){.batch = 1};
    progress_begin_phase(progress);
    double spent = 0;
    for (int round = 0; round < rounds.count; round++) {
        for (Task *task = tasks; task; task = task->next) {
            if (samples_left(rounds, task) <= 0)
                continue;
            progress_show(progress, "timing", task->label, spent / (spent + cost_left(rounds, tasks)));
            const PhdaeStatus status = take_sample(rounds, task, message);
            if (status != PHDAE_OK) {
                message_prepend(message, "%s: ", task->label);
                return status;
            }
            spent += task->cost;
        }
    }
    return PHDAE_OK;
}

void rounds_write_samples(Csv *csv, int id, const Samples *samples)
{
    for (int i = 0; i < samples->count; i++) {
        CSV_NUMBERS(csv, id, i + 1, (double)samples->batch, samples->seconds[i]);
        csv_end_row(csv);
    }
}
