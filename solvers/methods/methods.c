#include "solvers/methods/methods.h"

#include "solvers/methods/user/definition.h"

#include <string.h>
#include <strings.h>

enum { EOP = USES_LINEAR + USES_BALANCE + USES_C0, MIDPOINT = USES_LINEAR + USES_BALANCE + USES_NEWTON_TOL };

#define SHARE(name) offsetof(PhdaeStats, name##_steps)

/* The columns are those of METHOD below. A new row goes last: its place sets its plot style. */
// clang-format off
#define METHODS(ROW) \
    ROW("eop", "EOP with adaptive step and order", 5, true, eop_adaptive_kind, EOP + USES_MAX_ORDER + SOLVES_INDEX_TWO, "balance", 1, 0, SHARE(eop)) \
    ROW("eop1", "the paper's BDF-1-EOP", 1, false, eop_fixed_kind, EOP, "auxiliary", 1, 0, 0) \
    ROW("eop2", "the paper's BDF-2-EOP", 2, false, eop_fixed_kind, EOP, "auxiliary", 1, 0, 0) \
    ROW("eop3", "BDF-3-EOP", 3, false, eop_fixed_kind, EOP, "auxiliary", 1, 0, 0) \
    ROW("eop4", "BDF-4-EOP", 4, false, eop_fixed_kind, EOP, "auxiliary", 1, 0, 0) \
    ROW("eop5", "BDF-5-EOP", 5, false, eop_fixed_kind, EOP, "auxiliary", 1, 0, 0) \
    ROW("midpoint-full", "midpoint, a new Jacobian each correction", 2, false, midpoint_kind, MIDPOINT, "off", 1, MIDPOINT_FULL, 0) \
    ROW("midpoint-modified", "midpoint, a new Jacobian each step", 2, false, midpoint_kind, MIDPOINT, "off", 1, MIDPOINT_MODIFIED, 0) \
    ROW("midpoint-simple", "midpoint, one Jacobian throughout", 2, false, midpoint_kind, MIDPOINT, "off", 1, MIDPOINT_SIMPLE, 0) \
    ROW("ida", "SUNDIALS IDA on our kernels and solvers", 5, true, ida_kind, USES_LINEAR + USES_MAX_ORDER + SOLVES_INDEX_TWO, "off", 1, 0, 0) \
    ROW("ida-stock", "SUNDIALS IDA as installed", 5, true, ida_kind, USES_OWN_LINEAR + USES_MAX_ORDER, "off", 1, 0, 0) \
    ROW("dop853", "explicit Runge-Kutta of order 8", 8, true, dop853_kind, USES_BALANCE + SOLVES_INDEX_TWO, "off", 3.7, 0, SHARE(dop853)) \
    ROW("radau", "Radau IIA of orders 5 and 9", 9, true, radau_kind, USES_LINEAR + USES_BALANCE + SOLVES_INDEX_TWO, "off", 2, 0, SHARE(radau)) \
    ROW("rodas", "the Rosenbrock method Rodas5P", 5, true, rodas_kind, USES_LINEAR + USES_BALANCE, "off", 2.4, 0, SHARE(rodas)) \
    ROW("gauss4", "Gauss collocation with 2 stages", 4, false, gauss_kind, USES_LINEAR + USES_BALANCE, "off", 1, 2, 0) \
    ROW("gauss6", "Gauss collocation with 3 stages", 6, false, gauss_kind, USES_LINEAR + USES_BALANCE, "off", 1, 3, 0) \
    ROW("avf", "the average vector field method", 2, false, gauss_kind, USES_LINEAR + USES_BALANCE, "off", 1, 1, 0)
// clang-format on

#define DECLARATION(name, summary, order, adaptive, kind, ...) extern const StepperKind kind;
METHODS(DECLARATION) // NOLINT(readability-redundant-declaration): methods share kinds

#define INFO(...) .version = PHDAE_METHOD_VERSION, __VA_ARGS__
#define METHOD(name, summary, order, adaptive, kind, traits, energy, stages, variant, share)                           \
    {{INFO(name, summary, order, adaptive)}, &(kind), energy, stages, traits, variant, share},
static const Method methods[] = {METHODS(METHOD){{INFO("auto", "chooses among dop853, eop, radau and rodas", 8, true)},
                                                 NULL,
                                                 "balance",
                                                 1,
                                                 USES_LINEAR + USES_BALANCE + USES_C0 + SOLVES_INDEX_TWO,
                                                 0,
                                                 0}};

const Method *method_find(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(methods); i++)
        if (strcasecmp(name ? name : "auto", methods[i].info.name) == 0)
            return &methods[i];
    return NULL;
}

const MethodInfo *method_at(int index)
{
    return index >= 0 && (size_t)index < COUNT_OF(methods) ? &methods[index].info : NULL;
}

Method method_of_user(const PhdaeMethod *definition)
{
    extern const StepperKind user_kind;
    return (Method){.info = *definition, .kind = &user_kind, .energy = "off", .stages = 1, .traits = USES_LINEAR};
}

bool method_is_path(const char *name)
{
    const char *suffix = name ? strrchr(name, '.') : NULL;
    return suffix && strcmp(suffix, ".so") == 0;
}

const MethodInfo *method_named(const char *name)
{
    const Method *method = method_find(name);
    const MethodInfo *info = method ? &method->info : NULL;
    if (method_is_path(name))
        (void)definition_load(name, &info, NULL);
    return info;
}
