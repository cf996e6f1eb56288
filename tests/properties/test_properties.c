/* With no arguments, the short run of the property suite. docs/properties.md describes the long one. */
#include "tests/properties/campaign.h"
#include "tests/properties/kinds.h"
#include "tests/properties/properties.h"
#include "tests/properties/self_checks.h"
#include "tests/testing.h"

#include <stdlib.h>

enum { SHORT_RUN_MODELS = 64, MOST_UNJUDGED = 2, MOST_SEED = 1000000000 };

static const char *const filters[CENSUS_AXES] = {"--kind", "--property", "--method"};

static void generated_models_have_every_property(void **state)
{
    (void)state;
    const Census census = campaign_run(&(Campaign){.first = 1, .last = SHORT_RUN_MODELS});
    assert_in_range(census.total.judged.models, SHORT_RUN_MODELS - MOST_UNJUDGED, SHORT_RUN_MODELS);
    assert_int_equal(census_faults(&census), 0);
}

/* NULL past the last. */
static const char *choice_at(CensusAxis axis, int index)
{
    if (axis == BY_KIND)
        return kind_at(index) ? kind_at(index)->name : NULL;
    if (axis == BY_METHOD)
        return contender_at(index) ? contender_at(index)->name : NULL;
    return property_name(index);
}

static bool read_filter(Campaign *campaign, const char *filter, const char *value)
{
    for (CensusAxis axis = BY_KIND; axis < CENSUS_AXES; axis++)
        for (int k = 0; strcmp(filter, filters[axis]) == 0 && choice_at(axis, k); k++)
            if (strcmp(value, choice_at(axis, k)) == 0) {
                campaign->only[axis] = value;
                return true;
            }
    return false;
}

static bool read_seed(const char *text, long *seed)
{
    char *end = NULL;
    *seed = strtol(text, &end, 10);
    return end != text && *end == '\0' && *seed >= 0 && *seed <= MOST_SEED;
}

static bool read_arguments(Campaign *campaign, int argc, char **argv)
{
    const bool is_range = argc > 2 && argv[2][0] != '-';
    bool good = read_seed(argv[1], &campaign->first) && read_seed(argv[is_range ? 2 : 1], &campaign->last);
    for (int k = is_range ? 3 : 2; good && k < argc; k += 2)
        good = k + 1 < argc && read_filter(campaign, argv[k], argv[k + 1]);
    return good && campaign->first <= campaign->last;
}

static void print_usage(const char *program)
{
    fprintf(stderr, "usage: %s [FIRST_SEED [LAST_SEED] [--kind NAME] [--property NAME] [--method NAME]]\n", program);
    for (CensusAxis axis = BY_KIND; axis < CENSUS_AXES; axis++) {
        fprintf(stderr, "  %-11s", filters[axis]);
        for (int k = 0; choice_at(axis, k); k++)
            fprintf(stderr, " %s", choice_at(axis, k));
        fprintf(stderr, "\n");
    }
}

int main(int argc, char **argv)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(every_guise_is_a_sound_model), cmocka_unit_test(spoiled_runs_are_found),
        cmocka_unit_test(a_note_on_the_energy_is_heard), cmocka_unit_test(generated_models_have_every_property)};
    if (argc == 1)
        return cmocka_run_group_tests(tests, NULL, NULL);
    Campaign campaign = {0};
    if (!read_arguments(&campaign, argc, argv)) {
        print_usage(argv[0]);
        return 2;
    }
    const Census census = campaign_run(&campaign);
    if (census.total.judged.runs == 0) {
        fprintf(stderr, "no run was judged\n");
        return 2;
    }
    return census_faults(&census) > 0;
}
