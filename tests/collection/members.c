#include "tests/collection/members.h"

#include "solvers/integrator.h"

#include <stdlib.h>

enum { MOST_STEPS = 5000000 };

/* The first two solutions are those of the Test Set for IVP Solvers, and those of boost and rigid-body are exact. The
 * others are from SciPy at tolerances of 1e-10 or tighter. plain-chain is compared with chain. */
const Member members[MEMBER_COUNT] = {
    {"amplifier", "ida", 1e-9, .short_share = 0.1, .published = true,
     .known = {{1, -5.562145012262709e-3},
               {2, 3.006522471903042},
               {3, 2.849958788608128},
               {4, 2.926422536206241},
               {5, 2.704617865010554},
               {6, 2.761837778393145},
               {7, 4.770927631616772},
               {8, 1.236995868091548}}},
    {"ring-modulator", "ida", 1e-10, .short_share = 0.02, .published = true,
     .known = {{1, -2.339057358486745e-2},
               {2, -7.367485485540825e-3},
               {3, 0.2582956709291169},
               {4, -0.4064465721283450},
               {5, -0.4039455665149794},
               {6, 0.2607966765422943},
               {7, 0.1106761861269975},
               {8, 2.939904342435596e-7},
               {9, -2.840029933642329e-8},
               {10, 7.267198267264553e-4},
               {11, 7.929487196960840e-4},
               {12, -7.255283495698965e-4},
               {13, -7.941401968526521e-4},
               {14, 7.088495416976114e-5},
               {15, 2.390059075236570e-5}}},
    {"rectifier", "ida", 1e-10, .known = {{1, 15.340496}, {2, -0.885302}, {3, 14.455194}}},
    {"boost", "dop853", 1e-12, .short_share = 0.101, .known = {{1, 2.490048902}, {2, 26.08973707}}},
    {"ladder", "dop853", 1e-12, .known = {{1, 1.955327e-12}, {51, -3.654008e-9}, {NORM, 1.766635e-8}}},
    {"grid", "dop853", 1e-12, .short_share = 0.3,
     .known = {{1, 4.179302}, {13, 0.297798}, {14, -0.225424}, {15, 0.354701}}},
    {"eddy", "ida", 1e-10, .short_share = 0.3, .known = {{1, -1.882391e-5}, {200, 1.353575e-3}, {NORM, 1.460689e-2}}},
    {"toda", "dop853", 1e-11, "N=40", 0.3, .known = {{1, -0.04956883}, {NORM, 0.3154420}}},
    {"rigid-body", "dop853", 1e-13, .known = {{1, -0.9396570799}, {2, -0.3421177754}, {3, 0.7414126596}}},
    {"allen-cahn", "dop853", 1e-11, "N=12", .known = {{NORM, 61.29442}}},
    {"sine-gordon", "dop853", 1e-11, "N=8", .known = {{1, -0.3683596}, {NORM, 81.69656}}},
    {"plain-chain", "dop853", 1e-12, "N=8", .known = {{0}}},
    {"beam", "radau", 1e-11, "N=2", .known = {{39, -0.02379211}, {79, -0.7947153}, {ENERGY, 0.07680654}}},
    {"string", "dop853", 1e-12, "N=8", .known = {{500, 0.7946001}, {1000, 4.615473}, {ENERGY, 7.063663}}},
    {"flow", "dop853", 1e-12, "N=5", 0.3, .index_two = true,
     .known = {{1, 0.09493260}, {FLOW_MIDDLE_PRESSURE, 0.3840404}, {ENERGY, 16.66437}}},
    {"linkage", "radau", 1e-12, .short_share = 0.3, .index_two = true,
     .known = {{1, -0.2077299},
               {2, -0.9781862},
               {3, -0.8294937},
               {4, -1.761391},
               {9, 35.83540},
               {10, 24.72147},
               {ENERGY, -6.945872}}},
};

const Member *member_named(const char *name)
{
    const Member *member = members;
    while (member < members + MEMBER_COUNT - 1 && strcmp(member->name, name) != 0)
        member++;
    assert_string_equal(member->name, name);
    return member;
}

PhdaeModel *member_load(const Member *member, bool quick)
{
    PhdaeModel *model = NULL;
    PhdaeMessage message;
    assert_ok(phdae_model_load(member->name, &member->small, quick && member->small, &model, &message), message);
    return model;
}

/* A run without end must fail a test, and not hang it. */
static int watch_step(void *context, const PhdaeSample *sample)
{
    Ending *ending = context;
    ending->energy = sample->energy;
    return ++ending->steps > MOST_STEPS;
}

Ending member_run(const Member *member, bool quick, PhdaeModel *model, const char *method, double rtol)
{
    Ending ending = {.n = phdae_model_states(model)};
    ending.x = calloc((size_t)ending.n, sizeof(double));
    assert_non_null(ending.x);
    const double share = quick && member->short_share > 0.0 ? member->short_share : 1.0;
    const PhdaeOptions options = {.size = sizeof options,
                                  .method = method,
                                  .rtol = rtol,
                                  .t_end = share * phdae_model_end_time(model),
                                  .observe = watch_step,
                                  .context = &ending};
    PhdaeStats stats = {.size = sizeof stats};
    ending.status = phdae_integrate(model, &options, ending.x, &stats, &ending.message);
    ending.steps = stats.steps;
    const long shares[] = {stats.dop853_steps, stats.eop_steps, stats.radau_steps, stats.rodas_steps};
    const char *const names[] = {"dop853", "eop", "radau", "rodas"};
    ending.leader = method;
    for (size_t k = 0; k < sizeof shares / sizeof *shares; k++)
        ending.leader = 2 * shares[k] > stats.steps ? names[k] : ending.leader;
    phdae_model_destroy(model);
    return ending;
}

Ending member_reference(const Member *member, bool quick)
{
    if (member->published && !quick) {
        Ending ending = {.x = calloc(MOST_KNOWN, sizeof(double))};
        assert_non_null(ending.x);
        for (; member->known[ending.n].variable; ending.n++)
            ending.x[ending.n] = member->known[ending.n].value;
        return ending;
    }
    const Ending ending =
        member_run(member, quick, member_load(member, quick), member->tight_method, member->tight_rtol);
    if (ending.status != PHDAE_OK)
        print_error("%s, %s at %g: %s\n", member->name, member->tight_method, member->tight_rtol, ending.message.text);
    return ending;
}

double ending_error(Ending *ending, const Ending *reference)
{
    double error = 0.0, largest = 0.0;
    for (int i = 0; i < reference->n; i++) {
        error = larger(error, fabs(ending->x[i] - reference->x[i]));
        largest = larger(largest, fabs(reference->x[i]));
    }
    free(ending->x);
    ending->x = NULL;
    if (reference->status != PHDAE_OK)
        return NAN;
    if (ending->status != PHDAE_OK)
        return INFINITY;
    return isfinite(error / largest) ? error / largest : NAN;
}

bool is_chosen(const char *filter, const char *name)
{
    return strcmp(filter, "all") == 0 || strcmp(filter, name) == 0;
}

bool filters_are_known(const char *model, const char *method)
{
    bool has_model = false, has_method = false;
    for (int k = 0; k < MEMBER_COUNT; k++)
        has_model |= is_chosen(model, members[k].name);
    for (int m = 0; method_at(m); m++)
        has_method |= method_at(m)->adaptive && is_chosen(method, method_at(m)->name);
    if (!has_model)
        print_error("%s is no model of the collection\n", model);
    if (!has_method)
        print_error("%s is no adaptive method\n", method);
    return has_model && has_method;
}
