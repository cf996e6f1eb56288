#include "bench/analysis/claims.h"

#include <math.h>
#include <string.h>

/* Blaming the paper takes enough rounds for an interval that assumes nothing about the noise. */
enum { CONFIRMING_ROUNDS = 12, MOST_NUMBERS = 32 };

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
     .heading = ":ratio", .above = 1, .at_most = INFINITY, .if_low = "a midpoint variant wins at some error"},
    {"The cost of eop2 is linear in N", "its largest cost per unknown over its smallest",
     "at most 1.25 from N = 8192 to 32768", .tables = {"normalised-cost"}, .heading = "eop2:unit_cost", .spread = true,
     .at_most = 1.25},
    {"The cost of eop2 is independent of λ", "its longest time over its shortest", "at most 1.15 from λ = 0.25 to 2",
     .tables = {"nonlinearity"}, .heading = "seconds", .method = "eop2", .spread = true, .at_most = 1.15},
    {"eop2 is level with IDA at order 2", "eop2's time over the fastest IDA's",
     "within a factor of 1.5 of 1 at all five state errors", .tables = {"ida-state"}, .heading = "ida2:rho",
     .above = 1 / 1.5, .at_most = 1.5, .if_low = "eop2 does better than claimed",
     .if_high = "eop2 does worse than claimed"},
    {"eop2 is slower than IDA at order 5", "eop2's time over the fastest IDA's", "above 1 at all ten errors",
     .tables = {"ida-state", "ida-energy"}, .heading = "ida5:rho", .above = 1, .at_most = INFINITY,
     .if_low = "eop2 wins at some error"},
};

/* The paper's numbers that a claim rests on. */
typedef struct Grounds {
    const Record *record;
    Entry entries[MOST_NUMBERS];
    double published[MOST_NUMBERS];
    int count;
} Grounds;

static void gather(const Definition *definition, const PaperTable *table, const Results *results, const char *variant,
                   Grounds *grounds)
{
    const CsvTable *published = &table->published;
    const Selection rows = where(select_all(published), "method", definition->method);
    for (int column = table->keys; column < published->columns; column++) {
        FOR_ROWS (row, rows) {
            if (!strstr(published->cells[column], definition->heading) || grounds->count == MOST_NUMBERS)
                continue;
            grounds->published[grounds->count] = csv_value(published, row, published->cells[column]);
            grounds->entries[grounds->count++] = paper_entry(results, table, variant, row, column);
        }
    }
}

/* One ratio that a claim bounds. Its costs' own ratio is multiplied by `factor`. */
typedef struct Quotient {
    Cost over;
    Cost under;
    double factor;
    double published;
} Quotient;

/* For a spread, the quotients are those of each number over each other. */
static Quotient quotient_at(const Definition *definition, const Grounds *grounds, int index)
{
    const int n = grounds->count, i = index % n, j = (i + 1 + index / n) % n;
    const Entry *entry = &grounds->entries[i], *other = &grounds->entries[j];
    if (definition->spread)
        return (Quotient){entry->cost, other->cost,
                          entry->value / entry->cost.seconds / (other->value / other->cost.seconds),
                          grounds->published[i] / grounds->published[j]};
    if (text_equal(entry->quantity, "rho"))
        return (Quotient){entry->eop2, entry->cost, 1, grounds->published[i]};
    return (Quotient){entry->cost, entry->eop2, 1, grounds->published[i]};
}

static PaperVerdict judge(const Definition *definition, Estimate ratio)
{
    if (ratio.interval.low > definition->above && ratio.interval.high <= definition->at_most)
        return VERDICT_HOLDS;
    if (ratio.interval.high <= definition->above || ratio.interval.low > definition->at_most)
        return VERDICT_DIFFERS;
    return VERDICT_INCONCLUSIVE;
}

/* Above 1 where the ratio is out of bounds. */
static double excess(const Definition *definition, Ratio ratio)
{
    return fmax(definition->above / ratio.estimate.value, ratio.estimate.value / definition->at_most);
}

static Range widened(Range range, double value, bool largest_only)
{
    const double high = fmax(range.high, value);
    return (Range){largest_only ? high : fmin(range.low, value), high};
}

/* Returns the verdict on this quotient alone. */
static PaperVerdict weigh(const Definition *definition, const Record *record, Quotient quotient, int count,
                          Claim *claim)
{
    Ratio ratio = cost_ratio(record, quotient.over, quotient.under, definition->spread ? count / 2 : count);
    Estimate *estimate = &ratio.estimate;
    *estimate = (Estimate){quotient.factor * estimate->value,
                           {quotient.factor * estimate->interval.low, quotient.factor * estimate->interval.high}};
    const PaperVerdict verdict = judge(definition, *estimate);
    claim->measured = widened(claim->measured, estimate->value, definition->spread);
    if (verdict > claim->verdict ||
        (verdict == claim->verdict && excess(definition, ratio) > excess(definition, claim->critical))) {
        claim->verdict = verdict;
        claim->critical = ratio;
    }
    return verdict;
}

static void mark_doubtful(Quotient quotient, bool *doubtful)
{
    for (int i = 0; i < 2; i++)
        doubtful[quotient.over.rows[i]] = doubtful[quotient.under.rows[i]] = true;
}

static Claim test(const Definition *definition, const Paper *paper, const Results *results, const char *variant,
                  bool *doubtful)
{
    Claim claim = {.experiment = paper_table(paper, definition->tables[0])->experiment,
                   .statement = definition->statement,
                   .figure = definition->figure,
                   .rule = definition->rule,
                   .solver = text_equal(variant, "fastest") ? "condensed" : variant,
                   .published = {NAN, NAN},
                   .measured = {NAN, NAN},
                   .verdict = VERDICT_NOT_MEASURED};
    Grounds grounds = {.record = results_find(results, claim.experiment)};
    for (size_t i = 0; i < COUNT_OF(definition->tables) && definition->tables[i]; i++)
        gather(definition, paper_table(paper, definition->tables[i]), results, variant, &grounds);
    bool complete = is_standard(grounds.record); /* a claim is never judged on a part of its data */
    for (int i = 0; i < grounds.count; i++)
        complete = complete && isfinite(grounds.entries[i].value);

    const int count = grounds.count * (definition->spread ? grounds.count - 1 : 1);
    PaperVerdict verdicts[MOST_NUMBERS * MOST_NUMBERS];
    for (int i = 0; i < count; i++) {
        const Quotient quotient = quotient_at(definition, &grounds, i);
        claim.published = widened(claim.published, quotient.published, definition->spread);
        verdicts[i] = complete ? weigh(definition, grounds.record, quotient, count, &claim) : VERDICT_NOT_MEASURED;
    }
    if (claim.verdict == VERDICT_DIFFERS)
        claim.meaning = claim.critical.estimate.value > definition->at_most ? definition->if_high : definition->if_low;
    const bool settled = claim.verdict == VERDICT_DIFFERS ? claim.critical.rounds >= CONFIRMING_ROUNDS
                                                          : claim.verdict != VERDICT_INCONCLUSIVE;
    for (int i = 0; doubtful && !settled && i < count; i++)
        if (verdicts[i] != VERDICT_HOLDS)
            mark_doubtful(quotient_at(definition, &grounds, i), doubtful);
    return claim;
}

static Claims test_all(const Paper *paper, const Results *results, bool *doubtful)
{
    Claims claims = {0};
    Claim *claim = claims.items;
    for (size_t i = 0; i < COUNT_OF(definitions); i++) {
        const PaperTable *table = paper_table(paper, definitions[i].tables[0]);
        for (int variant = 0; variant < MOST_VARIANTS; variant++)
            if (!text_equal(table->variants[variant], "stock")) /* beating an unoptimised IDA would prove nothing */
                *claim++ = test(&definitions[i], paper, results, table->variants[variant], doubtful);
    }
    return claims;
}

Claims claims_test(const Paper *paper, const Results *results)
{
    return test_all(paper, results, NULL);
}

void claims_find_doubtful(const Paper *paper, Record *record, bool *doubtful)
{
    test_all(paper, &(Results){record, 1}, doubtful);
}
