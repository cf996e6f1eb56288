#include "bench/report/claims.h"

#include <math.h>
#include <string.h>

typedef struct Definition {
    const char *statement;
    const char *figure;
    const char *rule;
    const char *tables[2];
    const char *heading; /* a part of the headings of the columns that count */
    const char *method;  /* if set, only its rows count */
    bool spread;         /* the figure is the largest number over the smallest */
    double above;
    double at_most;
    const char *if_low; /* what it means when the figure leaves those bounds */
    const char *if_high;
} Definition;

static const Definition definitions[] = {
    {"eop2 is faster than every midpoint variant at matched accuracy", "midpoint's time over eop2's",
     "above 1 for all three variants at all nine errors", .tables = {"matched-state", "matched-energy"},
     .heading = ":ratio", .above = 1, .at_most = INFINITY, .if_low = "So a midpoint variant wins at some error."},
    {"The cost of eop2 is linear in N", "its largest cost per unknown over its smallest",
     "at most 1.25 from N = 8192 to 32768", .tables = {"normalised-cost"}, .heading = "eop2:unit_cost", .spread = true,
     .at_most = 1.25},
    {"The cost of eop2 is independent of λ", "its longest time over its shortest", "at most 1.15 from λ = 0.25 to 2",
     .tables = {"nonlinearity"}, .heading = "seconds", .method = "eop2", .spread = true, .at_most = 1.15},
    {"eop2 is level with IDA at order 2", "eop2's time over the fastest IDA's",
     "within a factor of 1.5 of 1 at all five state errors", .tables = {"ida-state"}, .heading = "ida2:rho",
     .above = 1 / 1.5, .at_most = 1.5, .if_low = "So eop2 does better than claimed.",
     .if_high = "So eop2 does worse than claimed."},
    {"eop2 is slower than IDA at order 5", "eop2's time over the fastest IDA's", "above 1 at all ten errors",
     .tables = {"ida-state", "ida-energy"}, .heading = "ida5:rho", .above = 1, .at_most = INFINITY,
     .if_low = "So eop2 wins at some error."},
};

/* A missing number makes the whole range NaN: a claim is never judged on a part of its data. */
static void include(Range *range, double value)
{
    if (isnan(value) || isnan(range->least))
        *range = (Range){NAN, NAN};
    else
        *range = (Range){fmin(range->least, value), fmax(range->most, value)};
}

static void include_table(Claim *claim, const Definition *definition, const PaperTable *table, const Results *results,
                          const char *variant)
{
    const CsvTable *published = &table->published;
    const Selection rows = where(select_all(published), "method", definition->method);
    const bool standard = is_standard(&results->experiments[table->experiment]);
    for (int column = table->keys; column < published->columns; column++) {
        if (!strstr(published->cells[column], definition->heading))
            continue;
        FOR_ROWS (row, rows) {
            include(&claim->published, csv_value(published, row, published->cells[column]));
            include(&claim->measured, standard ? paper_entry(results, table, variant, row, column).value : NAN);
        }
    }
}

static Range spread_of(Range range)
{
    return (Range){range.most / range.least, range.most / range.least};
}

static Claim test(const Definition *definition, const Paper *paper, const Results *results, const char *variant)
{
    Claim claim = {.experiment = paper_table(paper, definition->tables[0])->experiment,
                   .statement = definition->statement,
                   .figure = definition->figure,
                   .rule = definition->rule,
                   .solver = text_equal(variant, "fastest") ? "condensed" : variant,
                   .published = {INFINITY, -INFINITY},
                   .measured = {INFINITY, -INFINITY},
                   .verdict = VERDICT_NOT_MEASURED};
    for (size_t i = 0; i < COUNT_OF(definition->tables) && definition->tables[i]; i++)
        include_table(&claim, definition, paper_table(paper, definition->tables[i]), results, variant);
    if (definition->spread) {
        claim.published = spread_of(claim.published);
        claim.measured = spread_of(claim.measured);
    }
    if (claim.measured.least > definition->above && claim.measured.most <= definition->at_most)
        claim.verdict = VERDICT_HOLDS;
    else if (!isnan(claim.measured.least))
        claim.verdict = VERDICT_DIFFERS;
    if (claim.verdict == VERDICT_DIFFERS)
        claim.meaning = claim.measured.most > definition->at_most ? definition->if_high : definition->if_low;
    return claim;
}

Claims claims_test(const Paper *paper, const Results *results)
{
    Claims claims = {0};
    Claim *claim = claims.items;
    for (size_t i = 0; i < COUNT_OF(definitions); i++) {
        const PaperTable *table = paper_table(paper, definitions[i].tables[0]);
        for (int variant = 0; variant < MOST_VARIANTS; variant++)
            if (!text_equal(table->variants[variant], "stock")) /* beating an unoptimised IDA would prove nothing */
                *claim++ = test(&definitions[i], paper, results, table->variants[variant]);
    }
    return claims;
}

Text range_text(Range range)
{
    if (range.least < range.most)
        return text_of("%s to %s", text_digits(range.least, 3).text, text_digits(range.most, 3).text);
    return text_digits(range.least, 3);
}
