#include "models/spec.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

enum { LARGEST_WITHOUT_PATTERN = 100, MOST_STATES = 200000000 };

/* The rules that f and g share. */
static PhdaeStatus check_function(char name, bool given, PhdaeMatrix pattern, bool has_jacobian, int states,
                                  PhdaeMessage *message)
{
    if (!given && (has_jacobian || pattern.count > 0))
        return FAIL(message, PHDAE_BAD_INPUT, "the model has a %c_pattern or a %c_jacobian, but no %c", name, name,
                    name);
    if (has_jacobian && pattern.count == 0)
        return FAIL(message, PHDAE_BAD_INPUT, "%c_jacobian needs %c_pattern, which says where its values go", name,
                    name);
    if (given && pattern.count == 0 && states > LARGEST_WITHOUT_PATTERN)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "a nonlinear model of more than %d states needs %c_pattern: the places where d%c/dx may be "
                    "non-zero",
                    LARGEST_WITHOUT_PATTERN, name, name);
    return PHDAE_OK;
}

static PhdaeStatus check_callbacks(const PhdaeModelSpec *spec, PhdaeMessage *message)
{
    if (spec->f && (spec->g || spec->A.count > 0 || spec->B.count > 0))
        return FAIL(message, PHDAE_BAD_INPUT, "f is the whole right-hand side, so the model cannot have A, B or g too");
    if (spec->f && spec->energy)
        return FAIL(message, PHDAE_BAD_INPUT,
                    "the energy callback is for a split model; with f, give hamiltonian or power_balance");
    if ((spec->energy != NULL) + (spec->hamiltonian != NULL) + (spec->power_balance != NULL) > 1)
        return FAIL(message, PHDAE_BAD_INPUT, "give only one of energy, hamiltonian and power_balance");
    if (spec->output && !spec->power_balance)
        return FAIL(message, PHDAE_BAD_INPUT, "output only repeats what power_balance gives, so it needs that too");
    TRY(check_function('f', spec->f, spec->f_pattern, spec->f_jacobian, spec->states, message));
    return check_function('g', spec->g, spec->g_pattern, spec->g_jacobian, spec->states, message);
}

PhdaeStatus spec_check_nominal(int n, const double *nominal, PhdaeMessage *message)
{
    for (int i = 0; nominal && i < n; i++)
        if (!(nominal[i] > 0.0 && isfinite(nominal[i])))
            return FAIL(message, PHDAE_BAD_INPUT, "the nominal size of x%d is %g; it must be a finite number above 0",
                        i + 1, nominal[i]);
    return PHDAE_OK;
}

PhdaeStatus spec_check(const PhdaeModelSpec *spec, PhdaeMessage *message)
{
    if (spec->states < 1 || spec->states > MOST_STATES || spec->ports < 0 || spec->ports > MOST_STATES)
        return FAIL(message, PHDAE_BAD_INPUT, "a model needs 1 to %d states and 0 or more ports, not %d and %d",
                    MOST_STATES, spec->states, spec->ports);
    TRY(check_callbacks(spec, message));
    if (spec->x0 && !vector_is_finite(spec->states, spec->x0))
        return FAIL(message, PHDAE_BAD_INPUT, "the model's x0 is not finite");
    if (!(spec->t_end >= 0.0 && isfinite(spec->t_end)))
        return FAIL(message, PHDAE_BAD_INPUT, "the model's t_end is %g; it must be finite and not negative",
                    spec->t_end);
    if (spec->data_size > 0 && !spec->data)
        return FAIL(message, PHDAE_BAD_INPUT, "the model has a data_size, but its data is NULL");
    TRY(spec_check_nominal(spec->states, spec->nominal, message));
    return memory_require(100.0 * spec->states, "the model", message);
}
