#include "bench/gate/rounds.h"

#include "base/status.h"
#include "bench/gate/rule.h"
#include "bench/gate/worker.h"
#include "cli/timing.h"

#include <math.h>
#include <string.h>

/* After one run each to warm up, the builds take turns as AB BA AB BA, which cancels a drift and any gain from going
 * second. The next round has them the other way round. */
static PhdaeStatus time_case(const Plan *plan, Worker *workers, int which, RoundTimes *rounds, PhdaeMessage *message)
{
    const int round = rounds->count;
    for (int run = -1; run < RUNS_A_ROUND; run++) {
        for (int turn = 0; turn < BUILD_COUNT; turn++) {
            const int build = (round + run + 1 + turn) % BUILD_COUNT;
            double warm_up = NAN;
            double *seconds = run < 0 ? &warm_up : &rounds->seconds[round][which][build][run];
            if (plan->wanted[which][build])
                TRY(worker_time(&workers[build], case_at(which), plan->deadline, seconds, message));
        }
    }
    return PHDAE_OK;
}

static PhdaeStatus run_round(const Plan *plan, Worker *workers, RoundTimes *rounds, PhdaeMessage *message)
{
    for (int turn = 0; turn < BUILD_COUNT; turn++) {
        const int build = (rounds->count + turn) % BUILD_COUNT;
        if (plan->program[build])
            TRY(worker_start(plan->program[build], &workers[build], message));
    }
    for (int which = 0; which < TIMED_COUNT; which++)
        TRY(time_case(plan, workers, which, rounds, message));
    rounds->count++;
    return PHDAE_OK;
}

PhdaeStatus rounds_measure(const Plan *plan, RoundTimes *rounds, PhdaeMessage *message)
{
    memset(rounds, 0, sizeof *rounds);
    PhdaeStatus status = PHDAE_OK;
    do {
        Worker workers[BUILD_COUNT] = {{0}};
        status = run_round(plan, workers, rounds, message);
        for (int build = 0; build < BUILD_COUNT; build++)
            worker_stop(&workers[build]);
    } while (status == PHDAE_OK && rounds->count < MOST_ROUNDS && timing_now() < plan->last_start);
    return status;
}

static double fastest(const double *seconds)
{
    double least = seconds[0];
    for (int run = 1; run < RUNS_A_ROUND; run++)
        least = fmin(least, seconds[run]);
    return least;
}

/* An interruption is likelier to hit the longer of two cases, so only their fastest runs compare fairly. */
void rounds_of_pair(const RoundTimes *rounds, const Pair *pair, double *ratios)
{
    for (int round = 0; round < rounds->count; round++)
        ratios[round] = fastest(rounds->seconds[round][pair->over][THIS_BUILD]) /
                        fastest(rounds->seconds[round][pair->under][THIS_BUILD]);
}

void rounds_of_builds(const RoundTimes *rounds, int which, double *ratios)
{
    for (int round = 0; round < rounds->count; round++)
        ratios[round] = paired_ratio(rounds->seconds[round][which][THIS_BUILD],
                                     rounds->seconds[round][which][OTHER_BUILD], RUNS_A_ROUND);
}
