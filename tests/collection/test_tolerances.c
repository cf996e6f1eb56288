/* With only rtol given, our stiff methods solve the whole collection, and no adaptive method is silently wrong.
 * "test_tolerances MODEL [METHOD]", where either may be "all", runs the full sizes and spans, and prints a table. */
#include "base/status.h"
#include "solvers/integrator.h"
#include "tests/collection/members.h"

#include <stdio.h>
#include <stdlib.h>

enum { LEVELS = 3, MIDDLE = 1 };

static const double rtols[LEVELS] = {1e-3, 1e-6, 1e-9};

typedef struct ToleranceSweep {
    double error[LEVELS]; /* infinite after a failure */
    long steps[LEVELS];
    PhdaeMessage message; /* of the last failure */
} ToleranceSweep;

static bool is_ring(const Member *member)
{
    return strcmp(member->name, "ring-modulator") == 0;
}

static bool is_too_stiff(const Member *member, const char *method)
{
    return strcmp(method, "dop853") == 0 && strcmp(member->tight_method, method) != 0;
}

static ToleranceSweep sweep_tolerances(const Member *member, bool quick, const char *method, const Ending *reference)
{
    ToleranceSweep sweep = {0};
    for (int k = is_ring(member) ? MIDDLE : 0; k < LEVELS; k++) {
        Ending ending = member_run(member, quick, member_load(member, quick), method, rtols[k]);
        sweep.error[k] = ending_error(&ending, reference);
        sweep.steps[k] = ending.steps;
        if (ending.status != PHDAE_OK)
            sweep.message = ending.message;
    }
    return sweep;
}

/* rodas refuses index two, ida-stock is not ours to mend, and an explicit method runs out of steps on a stiff model. */
static bool may_fail(const Member *member, const char *method)
{
    return (member->index_two && strcmp(method, "rodas") == 0) || strcmp(method, "ida-stock") == 0 ||
           is_too_stiff(member, method);
}

/* What is amiss, or NULL. Errors add up over many periods, so they may be some hundred times rtol. */
static const char *judge(const Member *member, const char *method, const ToleranceSweep *sweep, long ida_steps)
{
    const bool is_eop = strcmp(method, "eop") == 0;
    const double growth = is_ring(member) ? 5000.0 : is_eop || strcmp(method, "auto") == 0 ? 200.0 : 1000.0;
    for (int k = is_ring(member) ? MIDDLE : 0; k < LEVELS; k++) {
        if (isnan(sweep->error[k]))
            return "the state or its reference is not finite";
        if (isinf(sweep->error[k]) && !may_fail(member, method))
            return "it fails";
        if (isfinite(sweep->error[k]) && sweep->error[k] > growth * rtols[k] * (k > MIDDLE ? 10.0 : 1.0))
            return "the error is too large";
        const bool has_coarser = k > (is_ring(member) ? MIDDLE : 0);
        if (has_coarser && isfinite(sweep->error[k]) && sweep->error[k] > fmax(sweep->error[k - 1], 10.0 * rtols[k]))
            return "the error does not fall";
    }
    return is_eop && sweep->steps[MIDDLE] > 2 * ida_steps ? "over twice ida's steps" : NULL;
}

static int examine(const Member *member, bool quick, const char *methods)
{
    Ending reference = member_reference(member, quick);
    const ToleranceSweep ida = sweep_tolerances(member, quick, "ida", &reference);
    int faults = 0;
    for (int m = 0; method_at(m); m++) {
        const char *method = method_at(m)->name;
        if (!method_at(m)->adaptive || !is_chosen(methods, method) || (quick && is_too_stiff(member, method)))
            continue;
        const ToleranceSweep sweep =
            strcmp(method, "ida") == 0 ? ida : sweep_tolerances(member, quick, method, &reference);
        const char *fault = judge(member, method, &sweep, ida.steps[MIDDLE]);
        faults += fault != NULL;
        if (quick && !fault)
            continue;
        printf("%-15s%-10s", member->name, method);
        for (int k = 0; k < LEVELS; k++)
            printf("%9.1e%8ld", sweep.error[k], sweep.steps[k]);
        printf("  %s%s  %s\n", fault ? "FAULT: " : "", fault ? fault : "", sweep.message.text);
        fflush(stdout);
    }
    free(reference.x);
    return faults;
}

static void errors_follow_the_tolerance(void **state)
{
    (void)state;
    int faults = 0;
    for (int k = 0; k < MEMBER_COUNT; k++)
        faults += examine(&members[k], true, "all");
    assert_int_equal(faults, 0);
}

/* A loose tolerance lets one cell of the steel saturate far beyond its neighbours, where corrections look small. */
static void no_step_ends_far_up_an_exponential(void **state)
{
    (void)state;
    const Member *eddy = member_named("eddy");
    Ending reference = member_reference(eddy, false);
    static const char *const methods[] = {"auto", "eop", "ida", "radau", "rodas"};
    for (size_t m = 0; m < COUNT_OF(methods); m++) {
        for (int k = 1; k <= 10; k++) {
            Ending ending = member_run(eddy, false, member_load(eddy, false), methods[m], 1e-3 * k);
            assert_ok(ending.status, ending.message);
            assert_between(ending_error(&ending, &reference), 0, 1e-2 * k);
        }
    }
    free(reference.x);
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(errors_follow_the_tolerance),
                                       cmocka_unit_test(no_step_ends_far_up_an_exponential)};
    if (argc < 2)
        return cmocka_run_group_tests(tests, NULL, NULL);
    if (!filters_are_known(argv[1], argc > 2 ? argv[2] : "all"))
        return 2;
    printf("%-25s%17s%17s%17s\n", "error and steps at rtol", "1e-3", "1e-6", "1e-9");
    int faults = 0;
    for (int k = 0; k < MEMBER_COUNT; k++)
        if (is_chosen(argv[1], members[k].name))
            faults += examine(&members[k], false, argc > 2 ? argv[2] : "all");
    return faults > 0;
}
