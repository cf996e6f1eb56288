#include "bench/gate/cases.h"

#include "base/status.h"
#include "models/catalogue.h"

#include <stdio.h>
#include <string.h>

enum { EOP2, EOP, MIDPOINT_FULL, MIDPOINT_MODIFIED, MIDPOINT_SIMPLE, IDA, EOP2_KLU };

/* A timed case takes 0.1 to 2 ms. Most such runs escape interruption, and two in a row meet the same noise. */
static const Case cases[] = {
    [EOP2] = {"eop2", "chain", "N=256", "eop2", "condensed", 0.05, 0},
    [EOP] = {"eop", "chain", "N=256", "eop", "condensed", 0, 1e-5},
    [MIDPOINT_FULL] = {"midpoint-full", "chain", "N=256", "midpoint-full", "condensed", 0.05, 0},
    [MIDPOINT_MODIFIED] = {"midpoint-modified", "chain", "N=256", "midpoint-modified", "condensed", 0.05, 0},
    [MIDPOINT_SIMPLE] = {"midpoint-simple", "chain", "N=256", "midpoint-simple", "condensed", 0.05, 0},
    [IDA] = {"ida", "chain", "N=256", "ida", "condensed", 0, 1e-5},
    [EOP2_KLU] = {"eop2-klu", "chain", "N=256", "eop2", "klu", 0.05, 0},
    {"eop1", "chain", "N=256", "eop1", "condensed", 0.05, 0},
    {"eop5", "chain", "N=256", "eop5", "condensed", 0.025, 0},
    {"dop853", "chain", "N=256", "dop853", "default", 0, 1e-6},
    {"eop2-band", "chain", "N=64", "eop2", "band", 0.05, 0},
    {"ida-stock", "chain", "N=8", "ida-stock", "klu", 0, 1e-4},
    {"stress-eop2", "stress", "beta=32", "eop2", "default", 0.005, 0},
    {"resistor-eop3", "resistor", "a=1", "eop3", "default", 0.01, 0},
    {"general-dense", "plain-chain", "N=4", "ida", "dense", 0, 1e-7},
    {"general-sparse", "plain-chain", "N=256", "eop", "sparse", 0, 1e-5},
    {"general-sparse-ida", "plain-chain", "N=128", "ida", "sparse", 0, 1e-5},
    {"general-krylov", "allen-cahn", "N=32", "eop", "krylov", 0, 1e-5},
    {"radau", "chain", "N=256", "radau", "condensed", 0, 1e-4},
    {"rodas", "chain", "N=256", "rodas", "condensed", 0, 1e-5},
    {"stress-radau", "stress", "beta=32", "radau", "default", 0, 1e-6},
    {"resistor-rodas", "resistor", "a=1", "rodas", "default", 0, 1e-7},
    {"auto-stiff", "orego", "default", "auto", "default", 0, 1e-6},
    {"auto-nonstiff", "pleiades", "default", "auto", "default", 0, 1e-6},
    {"auto-large", "allen-cahn", "N=32", "auto", "default", 0, 1e-5},

    {"eop3", "chain", "N=64", "eop3", "condensed", 0.025, 0},
    {"eop4", "chain", "N=64", "eop4", "condensed", 0.025, 0},
    {"eop-tight", "chain", "N=64", "eop", "condensed", 0, 1e-7},
    {"midpoint-full-klu", "chain", "N=64", "midpoint-full", "klu", 0.05, 0},
    {"stress-eop", "stress", "beta=32", "eop", "default", 0, 1e-6},
    {"stress-midpoint-full", "stress", "beta=32", "midpoint-full", "default", 0.025, 0},
    {"resistor-eop", "resistor", "a=1", "eop", "default", 0, 1e-6},
    {"resistor-ida", "resistor", "a=1", "ida", "default", 0, 1e-6},
};
_Static_assert(COUNT_OF(cases) == CASE_COUNT, "CASE_COUNT must match the table");

/* Each margin is about 1.75 times the most that such ratios moved between AVX-512, AVX2 and SSE2 builds. Methods on the
 * same kernels gain much alike from wider vectors. KLU gains nothing, so its ratio moves further. */
static const Pair pairs[] = {
    {MIDPOINT_FULL, EOP2, 3}, {MIDPOINT_MODIFIED, EOP2, 3}, {MIDPOINT_SIMPLE, EOP2, 3}, {IDA, EOP2, 3}, {IDA, EOP, 3},
    {EOP2_KLU, EOP2, 6},
};
_Static_assert(COUNT_OF(pairs) == PAIR_COUNT, "PAIR_COUNT must match the table");

const Case *case_at(int index)
{
    return &cases[index];
}

const Pair *pair_at(int index)
{
    return &pairs[index];
}

PairName pair_name(const Pair *pair)
{
    PairName name;
    snprintf(name.text, sizeof name.text, "%s/%s", cases[pair->over].name, cases[pair->under].name);
    return name;
}

static bool is_default(const char *word)
{
    return strcmp(word, "default") == 0;
}

PhdaeStatus case_load(const Case *which, PhdaeModel **model, PhdaeMessage *message)
{
    return model_load(which->model, true, &which->setting, is_default(which->setting) ? 0 : 1, model, message);
}

Job case_job(const Case *which, PhdaeModel *model)
{
    return (Job){.model = model,
                 .options = {.method = which->method,
                             .linear = is_default(which->linear) ? NULL : which->linear,
                             .t_end = is_default(which->setting) ? phdae_model_end_time(model) : 5,
                             .dt = which->dt,
                             .rtol = which->rtol,
                             .atol = which->rtol / 100}};
}
