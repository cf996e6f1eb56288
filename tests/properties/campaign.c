#include "tests/properties/campaign.h"

#include "tests/properties/bounds.h"
#include "tests/properties/kinds.h"
#include "tests/properties/properties.h"

#include <string.h>

static bool is_wanted(const Campaign *self, CensusAxis axis, const char *name)
{
    return !self->only[axis] || strcmp(self->only[axis], name) == 0;
}

static void print_specimen(const Specimen *specimen, const Variations *variations)
{
    printf("%sspan %g, %s\n", specimen->description, specimen->span, specimen->stiff ? "stiff" : "not stiff");
    variations_print(variations, specimen->n);
}

static void print_yardstick(const Yardstick *yardstick, const Variations *variations)
{
    const Specimen *specimen = yardstick->specimen;
    printf("%5s%24s%24s%24s%10s\n", "state", "start", "end", "rest", "size");
    for (int i = 0; i < specimen->n; i++)
        printf("%5d%24.16g%24.12g%24.16g%10.1e\n", i + 1, specimen->x0[i], yardstick->reference.end.value[i],
               specimen->rest[i], yardstick->size[i]);
    printf("%s at rtol %.0e is confirmed by %s to %.1e, in up to %ld steps\n", yardstick->setup.method,
           yardstick->setup.rtol, yardstick->confirmed_by, yardstick->doubt, yardstick->steps);
    printf("sensitivity %.3g, %d swings: the error may be %.1e at rtol %.0e, and %.1e at %.0e\n",
           yardstick->sensitivity, yardstick->swings, yardstick_allowed_error(yardstick, variations->rtol),
           variations->rtol, yardstick_allowed_error(yardstick, variations->tight_rtol), variations->tight_rtol);
    printf("  %-8s%-22s%7s%8s%12s%12s\n", "method", "run", "rtol", "steps", "at steps", "between");
}

static void examine(const Campaign *self, Specimen *specimen, const CensusKey *key, Census *census)
{
    const bool aloud = self->first == self->last;
    const Variations variations = draw_variations(specimen);
    if (aloud)
        print_specimen(specimen, &variations);
    Yardstick yardstick;
    if (!yardstick_make(&yardstick, specimen, variations.tight_rtol)) {
        printf("unjudged %ld --kind %s: no two references agree\n", key->seed, key->name[BY_KIND]);
        census->unconfirmed++;
        return;
    }
    if (aloud)
        print_yardstick(&yardstick, &variations);
    if (yardstick_allowed_error(&yardstick, variations.rtol) > MOST_ALLOWED_ERROR) {
        printf("unjudged %ld --kind %s: it magnifies errors too much\n", key->seed, key->name[BY_KIND]);
        census->too_sensitive++;
        return;
    }
    const Judge judge = {.yardstick = &yardstick, .census = census, .key = *key, .findings = stdout, .aloud = aloud};
    for (int m = 0; contender_at(m); m++) {
        const Contender *method = contender_at(m);
        if (is_wanted(self, BY_METHOD, method->name) && (method->takes_stiff || !specimen->stiff) &&
            !(method->refuses_index_two && specimen->index_two))
            properties_check(judge, method, &variations, self->only[BY_PROPERTY]);
    }
}

Census campaign_run(const Campaign *self)
{
    Census census = {0};
    for (long seed = self->first; seed <= self->last; seed++) {
        const CensusKey key = {.seed = seed, .name[BY_KIND] = kind_at(kind_of_seed(seed))->name};
        if (!is_wanted(self, BY_KIND, key.name[BY_KIND]))
            continue;
        if (self->first == self->last)
            printf("seed %ld is of the kind %s\n", seed, key.name[BY_KIND]);
        Specimen specimen = specimen_of_seed(seed);
        examine(self, &specimen, &key, &census);
        specimen_free(&specimen);
        fflush(stdout);
    }
    census_print(&census);
    return census;
}
