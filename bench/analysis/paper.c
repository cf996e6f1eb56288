#include "bench/analysis/paper.h"

#include "base/number.h"
#include "cli/gnuplot.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SOLVERS .variants = {"klu", "condensed"}
#define IDA_FORMS .variants = {"fastest", "stock"}
#define ONCE .variants = {"here"}
#define INTERPOLATED                                                                                                   \
    " at N = 2048, by log–log interpolation between the measured steps. A ratio is a time over that of eop2."
#define MATCHED                                                                                                        \
    " error at N = 8192. Each run of eop2 is set against the fastest measured IDA run that is at least as accurate, "  \
    "without interpolation. ρ is the time of eop2 over that of IDA, so IDA wins where it is above 1."

static const PaperTable tables[PAPER_TABLE_COUNT] = {
    {"parameters", "order-study", FROM_PARAMETERS, 1, 64, ONCE,
     .caption = "The chain's parameters, read back from the model that ran."},
    {"stress-robustness", "stress-test", FROM_RUN, 2, 3, ONCE,
     .caption = "Robustness at δt = 0.1, with a Newton tolerance of 1e-10 and at most 20 corrections a step. The error "
                "is absolute, and divided by the square root of 3."},
    {"stress-near-matched", "stress-test", FROM_RUN, 2, 3, ONCE, .caption = "Two runs of nearly the same state error."},
    {"stress-frozen-jacobian", "stress-test", FROM_RUN, 1, 3, ONCE,
     .caption = "The frozen Jacobian along the midpoints of the full-Newton run. The contraction is max ‖I − M₀⁻¹M‖₂ "
                "and the variation is max ‖Df − Df(0)‖₂. The paper quotes a part of these; all are from the authors' "
                "results."},
    {"structure", "structure-diagnostics", FROM_RUN, 2, 64, ONCE,
     .caption = "Violations of auxiliary and of physical passivity, and defects in the energy balance, at N = 64."},
    {"solver-work", "solver-work", FROM_RUN, 1, 2048, SOLVERS,
     .caption = "Work in 1000 steps of δt = 0.005 at N = 2048."},
    {"matched-state", "matched-accuracy", FROM_FRONT, 1, 2048, SOLVERS,
     .caption = "Time for a given state error" INTERPOLATED},
    {"matched-energy", "matched-accuracy", FROM_FRONT, 1, 2048, SOLVERS,
     .caption = "Time for a given energy error" INTERPOLATED},
    {"size-scaling", "size-scaling", FROM_RUN, 1, 0, SOLVERS,
     .caption = "Time for 1000 steps of δt = 0.005 as the chain grows. A ratio is a time over that of eop2."},
    {"normalised-cost", "size-scaling", FROM_RUN, 1, 0, SOLVERS,
     .caption = "Nanoseconds for each unknown and step on the largest chains."},
    {"nonlinearity", "nonlinearity-strength", FROM_RUN, 2, 2048, SOLVERS,
     .caption = "Cost with the three nonlinear coefficients scaled by λ, at N = 2048 and δt = 0.005. A ratio is a time "
                "over that of eop2."},
    {"ida-state", "ida-comparison", FROM_IDA_MATCH, 1, 8192, IDA_FORMS, .caption = "Matched state" MATCHED},
    {"ida-energy", "ida-comparison", FROM_IDA_MATCH, 1, 8192, IDA_FORMS, .caption = "Matched energy" MATCHED},
    {"ida-structure", "ida-comparison", FROM_RUN, 1, 8192, ONCE,
     .caption = "Structure at N = 8192, for eop2 at δt = 0.01 and IDA at rtol = 1e-5, sampled every 0.01. The "
                "violations and the balance defect are the largest in one interval."},
};

PhdaeStatus paper_load(Paper *paper, PhdaeMessage *message)
{
    for (int i = 0; i < PAPER_TABLE_COUNT; i++)
        paper->tables[i] = tables[i];
    for (int i = 0; i < PAPER_TABLE_COUNT; i++) {
        Path path;
        TRY(shared_path(text_of("published/%s.csv", tables[i].name).text, &path, message));
        TRY(csv_read(path.text, &paper->tables[i].published, message));
    }
    return PHDAE_OK;
}

void paper_free(Paper *paper)
{
    for (int i = 0; i < PAPER_TABLE_COUNT; i++)
        csv_free(&paper->tables[i].published);
}

const PaperTable *paper_table(const Paper *paper, const char *name)
{
    for (int i = 0; i < PAPER_TABLE_COUNT; i++)
        if (text_equal(paper->tables[i].name, name))
            return &paper->tables[i];
    abort(); /* the code decides the name, never the data */
}

const char *verdict_name(PaperVerdict verdict)
{
    static const char *const names[VERDICT_COUNT] = {"informative", "match",        "not measured", "mismatch",
                                                     "holds",       "inconclusive", "differs"};
    return names[verdict];
}

static double last_place(const char *printed)
{
    const char *exponent = strchr(printed, 'e');
    return pow(10, (double)((exponent ? strtol(exponent + 1, NULL, 10) : 0) - text_decimals(printed)));
}

static bool agrees(Rule rule, const char *printed, double measured)
{
    double published = NAN;
    if (!number_parse(printed, &published))
        return text_equal(printed, "fail") && isinf(measured);
    if (fabs(published) <= ROUNDING_LEVEL)
        return fabs(measured) <= ROUNDING_LEVEL;
    const double difference = fabs(measured - published);
    if (rule == RULE_NEWTON_COUNT && difference <= NEWTON_ALLOWANCE * published)
        return true;
    return difference <= 0.5 * last_place(printed) * (1 + 1e-9); /* a tie may have been rounded either way */
}

PaperVerdict verdict_judge(Rule rule, const char *printed, double measured)
{
    if (rule == RULE_INFORMATIVE)
        return isfinite(measured) ? VERDICT_INFORMATIVE : VERDICT_NOT_MEASURED;
    return agrees(rule, printed, measured) ? VERDICT_MATCH : VERDICT_MISMATCH;
}
