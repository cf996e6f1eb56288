#include "solvers/control/scales.h"

#include "base/vector.h"

void scales_create(Scales *scales, System *system, Tolerances tolerances)
{
    Arena *arena = &system->arena;
    const int n = system->n;
    *scales = (Scales){.system = system,
                       .rtol = tolerances.rtol > 0.0 ? tolerances.rtol : 1.0,
                       .looseness = 1.0,
                       .nominal = tolerances.nominal != NULL};
    double **const vectors[] = {&scales->absolute, &scales->weight,  &scales->reached, &scales->sign,
                                &scales->least,    &scales->earlier, &scales->gradient};
    for (size_t k = 0; k < COUNT_OF(vectors); k++)
        *vectors[k] = arena_vector(arena, n);
    system->size = scales->size = arena_vector(arena, system->room);
    scales->given = tolerances.atol > 0.0 || tolerances.atols || tolerances.nominal ? arena_vector(arena, n) : NULL;
    if (arena->exhausted)
        return;
    vector_fill(n, NAN, scales->sign);
    if (tolerances.nominal) {
        vector_copy(system->room, tolerances.nominal, scales->size);
        vector_scale(n, ABSOLUTE_SHARE * scales->rtol, tolerances.nominal, scales->given);
    } else if (tolerances.atols) {
        vector_copy(n, tolerances.atols, scales->given);
    } else if (scales->given) {
        vector_fill(n, tolerances.atol, scales->given);
    }
}

void scales_loosen(Scales *scales, double looseness)
{
    const double factor = looseness / scales->looseness;
    scales->looseness = looseness;
    scales->rtol *= factor;
    if (scales->given)
        vector_scale(scales->system->n, factor, scales->given, scales->given);
}

void scales_gradient(const Scales *scales, double t, const double *x, double *gradient)
{
    const PhdaePoint at = system_point(scales->system, t, x);
    if (scales->system->energy == ENERGY_NONE)
        vector_copy(scales->system->n, x, gradient);
    else
        system_energy(scales->system, &at, gradient);
}

void scales_raise(Scales *scales, double energy)
{
    if (!(energy > scales->energy && isfinite(energy)))
        return;
    scales->energy = energy;
    const double root = sqrt(energy);
    for (int i = 0; i < scales->system->n && !scales->nominal; i++)
        scales->size[i] = root * scales->least[i] > scales->size[i] ? root * scales->least[i] : scales->size[i];
}

/* A variable that has moved but stays far below its expected size may store next to no energy, as a sensor beside a
 * flywheel does. Once it has stopped growing, its own size is known. */
static void lower_sizes(Scales *scales)
{
    const System *system = scales->system;
    const double root = sqrt(scales->energy);
    for (int i = 0; i < system->n && (system->algebraic == 0 || system->structure->diagonal); i++) {
        const double reached = scales->reached[i];
        if (reached < scales->size[i] && reached > LEAST_SIZE_LOWERING * scales->size[i] &&
            reached < 2 * scales->earlier[i] && !scales_is_given(scales, i) &&
            (!system_has_index_two(system) || system_is_differential(system, i))) {
            scales->size[i] = reached;
            scales->least[i] = fmin(scales->least[i], reached / root);
        }
    }
}

/* An energy that lags only makes the least sizes smaller, so it is measured ever more seldom. The sum of |x dH/dx| is
 * twice a quadratic H, and unlike H it knows no offset. */
static void measure_energy(Scales *scales, double t, const double *x)
{
    scales->next_measurement = scales->looks + scales->looks / 2;
    scales_gradient(scales, t, x, scales->gradient);
    const double energy = vector_absolute_dot(scales->system->n, x, scales->gradient);
    scales_raise(scales, energy);
    /* At rest, what moves a variable is the others' errors. */
    if (energy > LEAST_SIZE_SHARE * LEAST_SIZE_SHARE * scales->energy)
        lower_sizes(scales);
    vector_copy(scales->system->n, scales->reached, scales->earlier);
}

/* Returns the signs. Many models hold only on one side of zero, as for a concentration, so a variable that has shown
 * its size and kept its sign is followed down. */
KERNEL Lanes follow_block(const Scales *s, double least_absolute, const double *state, int i, int count)
{
    const Lanes zero = {0};
    const Lanes x = lanes_load(state + i, count);
    const Lanes magnitude = lanes_abs(x);
    const Lanes reached = lanes_max(magnitude, lanes_load(s->reached + i, count));
    const Lanes size = s->nominal ? lanes_load(s->size + i, count) : lanes_max(reached, lanes_load(s->size + i, count));
    const Lanes old_sign = lanes_load(s->sign + i, count);
    const Lanes first_sign =
        lanes_select((LaneBits)(reached == size) & (LaneBits)(x != 0.0), lanes_with_sign(lanes_all(1.0), x), old_sign);
    const Lanes held = lanes_select((LaneBits)(old_sign * x > DEEPEST_FALL * size), old_sign, zero);
    const Lanes sign = lanes_select((LaneBits)(lanes_abs(old_sign) <= 1.0), held, first_sign);
    const Lanes usual = least_absolute + ABSOLUTE_SHARE * s->rtol * size;
    const Lanes followed = FALLING_TOLERANCE * magnitude;
    Lanes absolute = lanes_select((LaneBits)(lanes_abs(sign) == 1.0) & (LaneBits)(followed < usual), followed, usual);
    const Lanes given = s->given ? lanes_load(s->given + i, count) : zero;
    absolute = lanes_if_zero(given, absolute, given);
    lanes_store(s->reached + i, count, reached);
    lanes_store(s->size + i, count, size);
    lanes_store(s->sign + i, count, sign);
    lanes_store(s->absolute + i, count, s->noise ? lanes_max(absolute, lanes_load(s->noise + i, count)) : absolute);
    return sign;
}

void scales_follow(Scales *scales, double t, const double *x)
{
    if (scales->looks++ >= scales->next_measurement)
        measure_energy(scales, t, x);
    const Scales s = *scales;
    /* While nothing has a size, any motion must fail the error test, not pass it. */
    const double least_absolute = s.energy > 0.0 ? 0.0 : SIZELESS_TOLERANCE;
    Lanes signs = {0};
    FOR_BLOCKS(s.system->n, i, count,
               signs = lanes_max(lanes_abs(follow_block(&s, least_absolute, x, i, count)), signs));
    scales->any_sign = lanes_sum(signs) > 0.0;
}

void scales_weigh(const Scales *scales, const double *x, const double *y)
{
    const Scales s = *scales;
    const int n = s.system->n;
    FOR_BLOCKS(n, i, count,
               lanes_store(s.weight + i, count,
                           scales_block(s.rtol, lanes_load(s.absolute + i, count), lanes_load(x + i, count),
                                        lanes_load(y + i, count))));
}

double scales_error(const Scales *scales, const double *error)
{
    const System *system = scales->system;
    if (scales->exempts_algebraic)
        return scales_differential_error(scales, error);
    return system_has_index_two(system) ? scales_error_but_multipliers(scales, error)
                                        : vector_rms_norm(system->n, error, scales->weight);
}

double scales_error_but_multipliers(const Scales *scales, const double *error)
{
    const System *system = scales->system;
    vector_copy(system->n, error, scales->gradient);
    system_drop_multipliers(system, scales->gradient);
    return vector_rms_norm(system->n, scales->gradient, scales->weight);
}

double scales_differential_error(const Scales *scales, const double *error)
{
    const System *system = scales->system;
    const int n = system->n;
    if (system->algebraic == 0)
        return vector_rms_norm(n, error, scales->weight);
    const double *diagonal = system->structure->diagonal;
    double *rest = scales->gradient;
    if (diagonal) {
        FOR_BLOCKS(
            n, i, count,
            lanes_store(rest + i, count,
                        lanes_if_zero(lanes_load(diagonal + i, count), (Lanes){0}, lanes_load(error + i, count))));
        return vector_rms_norm(n, rest, scales->weight);
    }
    vector_copy(n, error, rest);
    system_drop_multipliers(system, rest);
    const Sparse *V = &system->structure->right_null;
    for (int j = 0; j < V->columns; j++) {
        const int last = V->start[j + 1] - 1;
        const double along = rest[V->row[last]] / V->value[last];
        for (int k = V->start[j]; k <= last; k++)
            rest[V->row[k]] -= along * V->value[k];
    }
    return vector_rms_norm(n, rest, scales->weight);
}

double scales_error_before_solving(const Scales *scales, const double *error)
{
    const double differential = scales_differential_error(scales, error);
    if (scales->system->algebraic == 0)
        return differential;
    const double algebraic = sqrt(scales->rtol) * scales_error(scales, error);
    return algebraic > differential ? algebraic : differential;
}
