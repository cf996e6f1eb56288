#include "tests/structure/fixtures.h"

Variant variant_at(int index)
{
    const MethodInfo *method = method_at(index / 2);
    if (method && strcmp(method->name, "dop853") == 0)
        return (Variant){method, NULL};
    return (Variant){method, index % 2 ? "band" : "klu"};
}

PhdaeOptions variant_options(Variant variant, double t_end, double dt, double rtol)
{
    return (PhdaeOptions){.size = sizeof(PhdaeOptions),
                          .method = variant.method->name,
                          .linear = variant.linear,
                          .t_end = t_end,
                          .dt = variant.method->adaptive ? 0.0 : dt,
                          .rtol = variant.method->adaptive ? rtol : 0.0};
}
