/* phdae_model_check finds no fault in the collection, in any units and in either form, and yet finds one that is put
 * there. "test_checked MODEL SEEDS", where MODEL may be "all", takes the full sizes and prints the notes too. */
#include "tests/collection/restate.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct CheckedCase {
    const Member *member;
    Restatement how;
    PhdaeVerdict printed; /* and graver */
} CheckedCase;

static void print_finding(void *context, const PhdaeFinding *finding)
{
    const CheckedCase *which = context;
    if (finding->verdict >= which->printed)
        printf("%-15s%-11s%3d  %s %s: %s\n", which->member->name, which->how.split ? "split" : "as written",
               (int)which->how.seed, finding->verdict == PHDAE_CHECK_FAULT ? "FAULT" : "note", finding->check,
               finding->detail);
}

static int count_faults(const Member *member, bool quick, int seeds)
{
    int faults = 0;
    for (int k = 0; k < 2 * (seeds + 1); k++) {
        CheckedCase which = {
            member, {.seed = (uint64_t)(k / 2), .split = k % 2}, quick ? PHDAE_CHECK_FAULT : PHDAE_CHECK_NOTE};
        PhdaeModel *model = restate(member, quick, which.how);
        faults += phdae_model_check(model, NULL, print_finding, &which, NULL) != PHDAE_OK;
        phdae_model_destroy(model);
    }
    return faults;
}

static void the_collection_is_sound(void **state)
{
    (void)state;
    int faults = 0;
    for (int k = 0; k < MEMBER_COUNT; k++)
        faults += count_faults(&members[k], true, 2);
    assert_int_equal(faults, 0);
}

/* Ahead of the wave in a long string, the states fall through the subnormal numbers. */
static void underflow_is_no_fault(void **state)
{
    (void)state;
    assert_int_equal(count_faults(member_named("string"), false, 0), 0);
}

static void a_slip_is_found_in_any_units(void **state)
{
    (void)state;
    const char *const expected[] = {
        [SLIP_ENERGY] = "gradient", [SLIP_DISSIPATION] = "power balance", [SLIP_JACOBIAN] = "Jacobian of"};
    for (const Member *member = members; member < members + MEMBER_COUNT; member++)
        for (Slip slip = SLIP_ENERGY; slip <= SLIP_JACOBIAN; slip++) {
            /* These have no K, or no Jacobian, to be wrong. */
            if (strstr(slip == SLIP_DISSIPATION ? "eddy rigid-body sine-gordon"
                       : slip == SLIP_JACOBIAN  ? "rigid-body"
                                                : "",
                       member->name))
                continue;
            PhdaeModel *model = restate(member, true, (Restatement){.seed = 2 + slip, .slip = slip});
            PhdaeMessage message;
            const PhdaeStatus status = phdae_model_check(model, NULL, NULL, NULL, &message);
            phdae_model_destroy(model);
            if (status != PHDAE_BAD_MODEL || !strstr(message.text, expected[slip]))
                fail_msg("%s: no fault in \"%s\", but \"%s\"", member->name, expected[slip], message.text);
        }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(the_collection_is_sound),
                                       cmocka_unit_test(underflow_is_no_fault),
                                       cmocka_unit_test(a_slip_is_found_in_any_units)};
    if (argc < 3)
        return cmocka_run_group_tests(tests, NULL, NULL);
    if (!filters_are_known(argv[1], "all"))
        return 2;
    int faults = 0;
    for (int k = 0; k < MEMBER_COUNT; k++)
        if (is_chosen(argv[1], members[k].name))
            faults += count_faults(&members[k], false, (int)strtol(argv[2], NULL, 10));
    return faults > 0;
}
