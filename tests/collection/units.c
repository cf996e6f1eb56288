/* The same model in other units:  x = unit z,  t = time_unit s,  H = energy_unit G,  and each equation times `row`. */
#include "tests/collection/restate.h"

#include <stdlib.h>

typedef struct OtherUnits {
    PhdaeModelSpec old; /* only its callbacks and data stay valid */
    PhdaeInputSpec old_input;
    PhdaeInputSpec input;
    PhdaeMatrix pattern;
    double time_unit, energy_unit;
    double *unit, *row;
    double *x;
    Slip slip;
    Pool pool;
} OtherUnits;

static double draw_unit(uint64_t seed, int which)
{
    seed = (seed * 1000003U + (uint64_t)which) * 0x9e3779b97f4a7c15U;
    seed ^= seed >> 29U;
    return pow(10.0, random_between(&seed, -6.0, 6.0));
}

void restore_units(Restatement how, int n, double *x)
{
    for (int i = 0; how.seed && i < n; i++)
        x[i] *= draw_unit(how.seed, 2 + i);
}

static const double *old_state(const OtherUnits *self, const double *z)
{
    for (int i = 0; i < self->old.states; i++)
        self->x[i] = self->unit[i] * z[i];
    return self->x;
}

static PhdaePoint old_point(const PhdaePoint *at)
{
    const OtherUnits *self = at->data;
    return (PhdaePoint){self->time_unit * at->t, old_state(self, at->x), at->u, self->old.data};
}

static double slip(const OtherUnits *self, Slip part)
{
    return self->slip == part ? 1.01 : 1.0;
}

static void scale_rows(const OtherUnits *self, double *f)
{
    for (int i = 0; i < self->old.states; i++)
        f[i] *= self->row[i];
}

static void scale_slopes(const OtherUnits *self, double *values)
{
    for (size_t k = 0; k < self->pattern.count; k++)
        values[k] *= slip(self, SLIP_JACOBIAN) * self->row[self->pattern.entries[k].row] *
                     self->unit[self->pattern.entries[k].column];
}

static PhdaeEnergy scale_energy(const OtherUnits *self, PhdaeEnergy energy)
{
    return (PhdaeEnergy){slip(self, SLIP_ENERGY) * energy.stored / self->energy_unit,
                         slip(self, SLIP_DISSIPATION) * energy.dissipation * self->time_unit / self->energy_unit};
}

static void f(const PhdaePoint *at, double *result)
{
    const OtherUnits *self = at->data;
    const PhdaePoint point = old_point(at);
    self->old.f(&point, result);
    scale_rows(self, result);
}

static void f_jacobian(const PhdaePoint *at, double *values)
{
    const OtherUnits *self = at->data;
    const PhdaePoint point = old_point(at);
    self->old.f_jacobian(&point, values);
    scale_slopes(self, values);
}

static void g(void *data, const double *z, double *result)
{
    const OtherUnits *self = data;
    self->old.g(self->old.data, old_state(self, z), result);
    scale_rows(self, result);
}

static void g_jacobian(void *data, const double *z, double *values)
{
    const OtherUnits *self = data;
    self->old.g_jacobian(self->old.data, old_state(self, z), values);
    scale_slopes(self, values);
}

static PhdaeEnergy energy(void *data, const double *z, double *effort)
{
    const OtherUnits *self = data;
    const PhdaeEnergy result = self->old.energy(self->old.data, old_state(self, z), effort);
    for (int i = 0; i < self->old.states; i++)
        effort[i] *= self->time_unit / (self->row[i] * self->energy_unit);
    return scale_energy(self, result);
}

static void scale_gradient(const OtherUnits *self, double *gradient)
{
    for (int i = 0; i < self->old.states; i++)
        gradient[i] *= self->unit[i] / self->energy_unit;
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    const OtherUnits *self = at->data;
    const PhdaePoint point = old_point(at);
    const double stored = self->old.hamiltonian(&point, gradient);
    scale_gradient(self, gradient);
    return slip(self, SLIP_ENERGY) * stored / self->energy_unit;
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const OtherUnits *self = at->data;
    const PhdaePoint point = old_point(at);
    const PhdaeEnergy result = self->old.power_balance(&point, gradient, y);
    scale_gradient(self, gradient);
    for (int port = 0; port < self->old.ports; port++)
        y[port] *= self->time_unit / self->energy_unit;
    return scale_energy(self, result);
}

static void input_value(void *data, double s, double *u)
{
    const OtherUnits *self = data;
    self->old_input.value(self->old_input.data, self->time_unit * s, u);
}

static void destroy(void *data)
{
    OtherUnits *self = data;
    if (self->old.destroy)
        self->old.destroy(self->old.data);
    pool_free(&self->pool);
    free(self);
}

static PhdaeMatrix scale_matrix(OtherUnits *self, PhdaeMatrix matrix, double factor, const double *column_unit)
{
    PhdaeEntry *entries = pool_entries(&self->pool, matrix, 0);
    for (size_t k = 0; k < matrix.count; k++)
        entries[k].value *= factor * self->row[entries[k].row] * (column_unit ? column_unit[entries[k].column] : 1.0);
    return (PhdaeMatrix){entries, matrix.count};
}

static const double *scale_times(OtherUnits *self, const double *times, size_t count)
{
    double *scaled = pool_take(&self->pool, count, sizeof(double));
    for (size_t k = 0; k < count; k++)
        scaled[k] = times[k] / self->time_unit;
    return scaled;
}

static void choose_units(OtherUnits *self, const PhdaeModelSpec *spec, uint64_t seed)
{
    self->energy_unit = draw_unit(seed, 0);
    self->time_unit = draw_unit(seed, 1);
    if (spec->input && spec->input->jump_count > 0) /* so that the old input still jumps exactly at the new times */
        self->time_unit = exp2(round(log2(self->time_unit)));
    /* An equation takes the unit of its state's rate, or else the one that keeps a symmetric E symmetric. */
    const bool as_rates = spec->E.count == 0 || seed % 2 == 1;
    for (int i = 0; i < spec->states; i++) {
        self->unit[i] = draw_unit(seed, 2 + i);
        self->row[i] = self->time_unit * (as_rates ? 1.0 / self->unit[i] : self->unit[i] / self->energy_unit);
    }
}

static void change_input(OtherUnits *self, PhdaeModelSpec *spec)
{
    self->input = self->old_input = *spec->input;
    self->input.value = input_value;
    self->input.data = self;
    self->input.corners = scale_times(self, spec->input->corners, spec->input->corner_count);
    self->input.jumps = scale_times(self, spec->input->jumps, spec->input->jump_count);
    self->input.period /= self->time_unit;
    spec->input = &self->input;
}

void spec_change_units(PhdaeModelSpec *spec, Restatement how)
{
    OtherUnits *self = calloc(1, sizeof *self);
    if (!self)
        abort();
    const size_t n = (size_t)spec->states;
    self->old = *spec;
    self->unit = pool_take(&self->pool, n, sizeof(double));
    self->row = pool_take(&self->pool, n, sizeof(double));
    self->x = pool_take(&self->pool, n, sizeof(double));
    self->slip = how.slip;
    choose_units(self, spec, how.seed);
    const PhdaeMatrix pattern = spec->f ? spec->f_pattern : spec->g_pattern;
    self->pattern = (PhdaeMatrix){pool_entries(&self->pool, pattern, 0), pattern.count};
    double *z0 = pool_take(&self->pool, n, sizeof(double));
    for (size_t i = 0; spec->x0 && i < n; i++)
        z0[i] = spec->x0[i] / self->unit[i];
    if (spec->input)
        change_input(self, spec);
    spec->x0 = z0;
    spec->t_end /= self->time_unit;
    spec->E = scale_matrix(self, spec->E, 1.0 / self->time_unit, self->unit);
    spec->A = scale_matrix(self, spec->A, 1.0, self->unit);
    spec->B = scale_matrix(self, spec->B, 1.0, NULL);
    spec->f = spec->f ? f : NULL;
    spec->f_jacobian = spec->f_jacobian ? f_jacobian : NULL;
    spec->g = spec->g ? g : NULL;
    spec->g_jacobian = spec->g_jacobian ? g_jacobian : NULL;
    spec->energy = spec->energy ? energy : NULL;
    spec->hamiltonian = spec->hamiltonian ? hamiltonian : NULL;
    spec->power_balance = spec->power_balance ? power_balance : NULL;
    spec->data = self;
    spec->destroy = destroy;
}
