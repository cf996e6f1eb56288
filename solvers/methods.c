/* The table of methods. */
#include "solvers/method.h"

#include <string.h>

enum { EOP = USES_LINEAR + USES_C0, MIDPOINT = USES_LINEAR + USES_NEWTON_TOL };

static const Method methods[] = {
    {{"eop", "EOP with adaptive step and order", 5, true}, &eop_adaptive_kind, EOP + USES_MAX_ORDER, 0},
    {{"eop1", "the paper's BDF-1-EOP", 1, false}, &eop_fixed_kind, EOP, 0},
    {{"eop2", "the paper's BDF-2-EOP", 2, false}, &eop_fixed_kind, EOP, 0},
    {{"eop3", "BDF-3-EOP", 3, false}, &eop_fixed_kind, EOP, 0},
    {{"eop4", "BDF-4-EOP", 4, false}, &eop_fixed_kind, EOP, 0},
    {{"eop5", "BDF-5-EOP", 5, false}, &eop_fixed_kind, EOP, 0},
    {{"midpoint-full", "midpoint, a new Jacobian each correction", 2, false}, &midpoint_kind, MIDPOINT, NEWTON_FULL},
    {{"midpoint-modified", "midpoint, a new Jacobian each step", 2, false}, &midpoint_kind, MIDPOINT, NEWTON_MODIFIED},
    {{"midpoint-simple", "midpoint, one Jacobian throughout", 2, false}, &midpoint_kind, MIDPOINT, NEWTON_SIMPLE},
    {{"ida", "SUNDIALS IDA on our kernels and solvers", 5, true}, &ida_kind, USES_LINEAR + USES_MAX_ORDER, 0},
    {{"ida-stock", "SUNDIALS IDA as installed", 5, true}, &ida_kind, USES_OWN_LINEAR + USES_MAX_ORDER, 0},
    {{"dop853", "explicit Runge-Kutta of order 8", 8, true}, &dop853_kind, 0, 0},
};

const Method *method_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (!name || strcmp(name, methods[i].info.name) == 0)
            return &methods[i];
    return NULL;
}

const MethodInfo *method_at(int index)
{
    return index >= 0 && (size_t)index < COUNT_OF(methods) ? &methods[index].info : NULL;
}

const MethodInfo *method_named(const char *name)
{
    const Method *method = method_find(name);
    return method ? &method->info : NULL;
}
