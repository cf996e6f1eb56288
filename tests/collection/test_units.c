/* In other units each model keeps its error within 10 times, or below rtol, and its steps within 2 times.
 * "test_units MODEL [SEEDS [METHOD]]", where MODEL may be "all", runs the full sizes and spans, and prints a table. */
#include "tests/collection/restate.h"

#include <stdio.h>
#include <stdlib.h>

static const double rtol = 1e-6;

typedef struct UnitsTrial {
    const Member *member;
    bool quick;
    const char *method;
    const Ending *reference;
} UnitsTrial;

static Ending run_restated(const UnitsTrial *trial, Restatement how, double share, double *error)
{
    PhdaeModel *model = restate(trial->member, trial->quick, how);
    Ending ending = member_run(trial->member, trial->quick, model, trial->method, share * rtol);
    restore_units(how, ending.n, ending.x);
    *error = ending_error(&ending, trial->reference);
    return ending;
}

static void print_row(const UnitsTrial *trial, Restatement how, const Ending *ending, double error, bool sound)
{
    printf("%-15s%-7s%-11s%5d%9.1e%8ld  %s %s\n", trial->member->name, trial->method,
           how.split ? "split" : "as written", (int)how.seed, error, ending->steps, sound ? "" : "FAULT",
           ending->status == PHDAE_OK ? "" : ending->message.text);
    fflush(stdout);
}

/* Where two methods are nearly as cheap, auto may take either, and steps compare only within one method. */
static long steps_to_expect(UnitsTrial trial, Restatement original, const Ending *first, const Ending *other)
{
    double error = 0.0;
    trial.method = other->leader;
    return strcmp(first->leader, other->leader) == 0 ? first->steps : run_restated(&trial, original, 1.0, &error).steps;
}

static int compare_units(const UnitsTrial *trial, bool split, int seeds)
{
    double first_error = 0.0;
    const Restatement original = {.split = split};
    const Ending first = run_restated(trial, original, 1.0, &first_error);
    /* The last state of one run can be right by chance. */
    double nearby_error = 0.0;
    run_restated(trial, original, 0.9, &nearby_error);
    int faults = !(first_error < (strcmp(trial->member->name, "ring-modulator") == 0 ? 1e-2 : 1e-3));
    bool shown = faults > 0 || !trial->quick;
    if (shown)
        print_row(trial, original, &first, first_error, faults == 0);
    for (int seed = 1; seed <= seeds && isfinite(first_error); seed++) {
        double error = 0.0;
        const Restatement how = {.seed = (uint64_t)seed, .split = split};
        const Ending other = run_restated(trial, how, 1.0, &error);
        const long steps = steps_to_expect(*trial, original, &first, &other);
        const bool sound = error <= fmax(10.0 * fmax(first_error, nearby_error), rtol) && other.steps <= 2 * steps &&
                           steps <= 2 * other.steps;
        if (!sound && !shown)
            print_row(trial, original, &first, first_error, shown = true);
        if (!sound || !trial->quick)
            print_row(trial, how, &other, error, sound);
        faults += !sound;
    }
    return faults;
}

static int examine(const Member *member, bool quick, int seeds, const char *method)
{
    Ending reference = member_reference(member, quick);
    const char *const promised[] = {"auto", "eop", "ida"};
    int faults = 0;
    for (int k = 0; k < (method ? 2 : 6); k++)
        faults +=
            compare_units(&(UnitsTrial){member, quick, method ? method : promised[k / 2], &reference}, k % 2, seeds);
    free(reference.x);
    return faults;
}

static void units_do_not_matter(void **state)
{
    (void)state;
    int faults = 0;
    for (int k = 0; k < MEMBER_COUNT; k++)
        faults += examine(&members[k], true, 2, NULL);
    assert_int_equal(faults, 0);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(units_do_not_matter)};
    if (argc < 2)
        return cmocka_run_group_tests(tests, NULL, NULL);
    if (!filters_are_known(argv[1], argc > 3 ? argv[3] : "all"))
        return 2;
    printf("%-15s%-7s%-11s%5s%9s%8s\n", "model", "method", "form", "seed", "error", "steps");
    const int seeds = argc > 2 ? (int)strtol(argv[2], NULL, 10) : 4;
    int faults = 0;
    for (int k = 0; k < MEMBER_COUNT; k++)
        if (is_chosen(argv[1], members[k].name))
            faults += examine(&members[k], false, seeds, argc > 3 ? argv[3] : NULL);
    return faults > 0;
}
