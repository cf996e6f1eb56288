#include "bench/gate/times.h"

#include "cli/csv.h"
#include "cli/timing.h"

#include <math.h>

/* The pairs of layer 2 come first, then the cases of layer 3. */
typedef struct Comparisons {
    int count;
    GateFinding *line[PAIR_COUNT + TIMED_COUNT];
    bool settled[PAIR_COUNT + TIMED_COUNT];
} Comparisons;

/* Spends half of the time that is left at most, so that there is some to measure again. */
static Plan plan_for(const Contest *contest, const Comparisons *comparisons)
{
    Plan plan = {.program = {contest->program[THIS_BUILD], contest->program[OTHER_BUILD]},
                 .last_start = (timing_now() + contest->deadline) / 2,
                 .deadline = contest->deadline};
    for (int i = 0; i < comparisons->count; i++) {
        if (comparisons->settled[i])
            continue;
        if (i < PAIR_COUNT)
            plan.wanted[pair_at(i)->over][THIS_BUILD] = plan.wanted[pair_at(i)->under][THIS_BUILD] = true;
        else
            plan.wanted[i - PAIR_COUNT][THIS_BUILD] = plan.wanted[i - PAIR_COUNT][OTHER_BUILD] = true;
    }
    return plan;
}

static Estimate estimate(const RoundTimes *rounds, int index, int comparisons)
{
    double ratios[MOST_ROUNDS];
    if (index < PAIR_COUNT)
        rounds_of_pair(rounds, pair_at(index), ratios);
    else
        rounds_of_builds(rounds, index - PAIR_COUNT, ratios);
    return estimate_median(ratios, rounds->count, comparisons);
}

static void write_samples(Csv *csv, int attempt, const RoundTimes *rounds)
{
    for (int round = 0; round < rounds->count; round++) {
        for (int which = 0; which < TIMED_COUNT; which++) {
            const double(*seconds)[RUNS_A_ROUND] = rounds->seconds[round][which];
            for (int run = 0; run < RUNS_A_ROUND && seconds[THIS_BUILD][run] > 0; run++) {
                CSV_NUMBERS(csv, attempt, round + 1);
                csv_text(csv, case_at(which)->name);
                CSV_NUMBERS(csv, seconds[THIS_BUILD][run],
                            seconds[OTHER_BUILD][run] > 0 ? seconds[OTHER_BUILD][run] : NAN);
                csv_end_row(csv);
            }
        }
    }
}

/* Returns how many comparisons are still open. */
static int judge(Comparisons *comparisons, const RoundTimes *rounds, int attempt)
{
    int open = 0;
    for (int i = 0; i < comparisons->count; i++) {
        GateFinding *line = comparisons->line[i];
        if (comparisons->settled[i])
            continue;
        const double before = line->ratio.value;
        line->ratio = estimate(rounds, i, comparisons->count);
        if (attempt > 1)
            message_append(&line->note, "%s%.3f", attempt == 2 ? "measured before as " : ", ", before);
        comparisons->settled[i] = rule_settle(&line->tally, rule_judge(line->ratio, line->allowed), &line->verdict);
        open += !comparisons->settled[i];
    }
    return open;
}

static void break_open_lines(const Comparisons *comparisons, const PhdaeMessage *cause, GateFindings *findings)
{
    for (int i = 0; i < comparisons->count; i++)
        if (!comparisons->settled[i])
            comparisons->line[i]->verdict = RULING_BROKEN;
    message_append(&findings->remarks, "Timing broke off: %s\n", cause->text);
}

void times_compare(const Contest *contest, const Baseline *baseline, GateFindings *findings, FILE *samples)
{
    const int timed = TIMED_COUNT - baseline->lacking;
    Comparisons comparisons = {.count = PAIR_COUNT + (contest->program[OTHER_BUILD] ? timed : 0)};
    for (int i = 0; i < comparisons.count; i++) {
        GateFinding *line = i < PAIR_COUNT
                                ? findings_add(findings, LAYER_METHODS, pair_name(pair_at(i)).text, "time")
                                : findings_add(findings, LAYER_BUILDS, case_at(i - PAIR_COUNT)->name, "time");
        line->allowed = i < PAIR_COUNT ? baseline->bounds[i] : (Range){0, 1};
        comparisons.line[i] = line;
    }
    Csv csv = csv_begin(samples, "attempt,round,case,seconds,other_seconds");
    for (int attempt = 1;; attempt++) {
        const Plan plan = plan_for(contest, &comparisons);
        RoundTimes rounds;
        PhdaeMessage failure;
        if (rounds_measure(&plan, &rounds, &failure) != PHDAE_OK) {
            break_open_lines(&comparisons, &failure, findings);
            return;
        }
        write_samples(&csv, attempt, &rounds);
        if (rounds.count < MOST_ROUNDS)
            message_append(&findings->remarks, "Time ran short: measurement %d has %d of %d rounds.\n", attempt,
                           rounds.count, MOST_ROUNDS);
        const int open = judge(&comparisons, &rounds, attempt);
        if (open == 0)
            return;
        fprintf(stderr, "Measuring %d of %d ratios again.\n", open, comparisons.count);
    }
}

PhdaeStatus times_record(const Contest *contest, Baseline *baseline, PhdaeMessage *message)
{
    const Plan plan = plan_for(contest, &(Comparisons){.count = PAIR_COUNT});
    RoundTimes rounds;
    TRY(rounds_measure(&plan, &rounds, message));
    for (int i = 0; i < PAIR_COUNT; i++) {
        const Estimate ratio = estimate(&rounds, i, PAIR_COUNT);
        const double margin = pair_at(i)->margin;
        baseline->bounds[i] = (Range){ratio.value / margin, ratio.value * margin};
        if (rule_judge(ratio, baseline->bounds[i]) != RULING_PASS)
            return FAIL(message, PHDAE_FAILED, "%s lies anywhere from %.3g to %.3g; try again on a quieter machine",
                        pair_name(pair_at(i)).text, ratio.interval.low, ratio.interval.high);
    }
    return PHDAE_OK;
}
