/* The same model in the form of release 1.0:  E x' + A x + g(x) = B u,  with an effort and no Jacobian.
 * A is the linear part at x = 0. An input that does not enter as B u becomes an algebraic variable, 0 = u - w. */
#include "tests/collection/restate.h"

#include "base/sparse_lu.h"

#include <stdlib.h>

typedef struct SplitForm {
    PhdaeModelSpec old; /* only its callbacks and data stay valid */
    bool input_is_state;
    PhdaeMatrix A;
    double *diagonal; /* of E */
    SparseLu *mass;   /* the factors of E^T, if it has other entries; it must then be regular */
    double *zero, *work, *y;
    Pool pool;
} SplitForm;

static PhdaePoint old_point(const SplitForm *self, const double *x)
{
    return (PhdaePoint){0.0, x, self->input_is_state ? x + self->old.states : self->zero, self->old.data};
}

static void g(void *data, const double *x, double *result)
{
    const SplitForm *self = data;
    if (self->old.g) {
        self->old.g(self->old.data, x, result);
        return;
    }
    const PhdaePoint point = old_point(self, x);
    self->old.f(&point, result);
    for (int i = 0; i < self->old.states; i++)
        result[i] = -result[i];
    for (const PhdaeEntry *a = self->A.entries; a < self->A.entries + self->A.count; a++)
        if (a->row < self->old.states)
            result[a->row] -= a->value * x[a->column];
}

/* Where H depends on the input through algebraic variables there is no effort, but x^T E x / 2 is an energy too. */
static PhdaeEnergy quadratic_energy(const SplitForm *self, const PhdaePoint *point, double *effort)
{
    PhdaeEnergy result = {0.0, 0.0};
    memset(self->work, 0, sizeof(double) * (size_t)self->old.states);
    self->old.f(point, self->work);
    for (int i = 0; i < self->old.states; i++) {
        effort[i] = point->x[i];
        result.stored += 0.5 * self->diagonal[i] * effort[i] * effort[i];
        result.dissipation -= effort[i] * self->work[i];
    }
    return result;
}

static PhdaeEnergy energy(void *data, const double *x, double *effort)
{
    const SplitForm *self = data;
    const PhdaePoint point = old_point(self, x);
    if (!self->old.power_balance)
        return quadratic_energy(self, &point, effort);
    const int n = self->old.states;
    const PhdaeEnergy result = self->old.power_balance(&point, effort, self->input_is_state ? effort + n : self->y);
    if (self->mass)
        sparse_lu_solve(self->mass, effort);
    for (int i = 0; !self->mass && i < n; i++)
        effort[i] = self->diagonal[i] == 0.0 ? 0.0 : effort[i] / self->diagonal[i];
    return result;
}

static void destroy(void *data)
{
    SplitForm *self = data;
    if (self->old.destroy)
        self->old.destroy(self->old.data);
    sparse_lu_destroy(self->mass);
    pool_free(&self->pool);
    free(self);
}

static PhdaeMatrix find_A(SplitForm *self, const PhdaeModelSpec *spec)
{
    /* In a constraint that hangs on leakage currents, g = -f - Ax would be all rounding, so there f stays whole. */
    const bool stays_whole = self->input_is_state && spec->E.count < (size_t)spec->states;
    size_t count = spec->f_jacobian && !stays_whole ? spec->f_pattern.count : 0;
    PhdaeEntry *A = pool_entries(&self->pool, spec->f_pattern, (size_t)spec->ports);
    double *slope = pool_take(&self->pool, count, sizeof(double));
    if (count > 0)
        spec->f_jacobian(&(PhdaePoint){0.0, self->zero, self->zero, spec->data}, slope);
    for (size_t k = 0; k < count; k++)
        A[k].value = -slope[k];
    for (int port = 0; self->input_is_state && port < spec->ports; port++)
        A[count++] = (PhdaeEntry){spec->states + port, spec->states + port, 1.0};
    return (PhdaeMatrix){A, count};
}

static PhdaeMatrix find_B(SplitForm *self, const PhdaeModelSpec *spec)
{
    const size_t n = (size_t)spec->states, ports = (size_t)spec->ports;
    PhdaeEntry *B = pool_take(&self->pool, n * ports, sizeof(PhdaeEntry));
    size_t count = 0;
    spec->f(&(PhdaePoint){0.0, self->zero, self->zero, spec->data}, self->work);
    for (int port = 0; port < spec->ports; port++) {
        double *u = pool_take(&self->pool, ports + n, sizeof(double)), *forced = u + ports;
        u[port] = 1.0;
        spec->f(&(PhdaePoint){0.0, self->zero, u, spec->data}, forced);
        for (int i = 0; !self->input_is_state && i < spec->states; i++)
            if (forced[i] != self->work[i])
                B[count++] = (PhdaeEntry){i, port, forced[i] - self->work[i]};
        if (self->input_is_state)
            B[count++] = (PhdaeEntry){spec->states + port, port, 1.0};
    }
    return (PhdaeMatrix){B, count};
}

static void factor_mass(SplitForm *self, int n, PhdaeMatrix E)
{
    PhdaeEntry *entries = pool_entries(&self->pool, E, 0);
    for (size_t k = 0; k < E.count; k++)
        entries[k] = (PhdaeEntry){entries[k].column, entries[k].row, entries[k].value};
    Sparse transposed;
    PhdaeMessage message;
    assert_ok(sparse_from_entries(n, n, (PhdaeMatrix){entries, E.count}, &transposed, &message), message);
    assert_ok(sparse_lu_create(&transposed, &self->mass, &message), message);
    assert_ok(sparse_lu_factor(self->mass, &transposed, &message), message);
    sparse_free(&transposed);
}

static PhdaeMatrix find_E(SplitForm *self, const PhdaeModelSpec *spec)
{
    PhdaeMatrix E = spec->E;
    if (E.count == 0) {
        PhdaeEntry *identity = pool_take(&self->pool, (size_t)spec->states, sizeof(PhdaeEntry));
        for (int i = 0; i < spec->states; i++)
            identity[i] = (PhdaeEntry){i, i, 1.0};
        E = (PhdaeMatrix){identity, (size_t)spec->states};
    }
    bool coupled = false;
    for (size_t k = 0; k < E.count; k++) {
        self->diagonal[E.entries[k].row] += E.entries[k].value;
        coupled = coupled || E.entries[k].row != E.entries[k].column;
    }
    if (coupled)
        factor_mass(self, spec->states, E);
    return E;
}

void spec_split(PhdaeModelSpec *spec, bool input_is_state)
{
    spec->g_jacobian = NULL;
    if (spec->energy)
        return;
    SplitForm *self = calloc(1, sizeof *self);
    if (!self)
        abort();
    const size_t size = (size_t)spec->states + (size_t)spec->ports;
    self->old = *spec;
    self->input_is_state = input_is_state;
    self->diagonal = pool_take(&self->pool, size, sizeof(double));
    self->zero = pool_take(&self->pool, size, sizeof(double));
    self->work = pool_take(&self->pool, size, sizeof(double));
    self->y = pool_take(&self->pool, size, sizeof(double));
    self->A = spec->f ? find_A(self, spec) : spec->A;
    const PhdaeMatrix pattern = spec->f ? spec->f_pattern : spec->g_pattern;
    double *x0 = pool_take(&self->pool, size, sizeof(double));
    if (spec->x0)
        memcpy(x0, spec->x0, sizeof(double) * (size_t)spec->states);
    if (input_is_state)
        spec->input->value(spec->input->data, 0.0, x0 + spec->states);
    /* Those whose input becomes a state are small enough to need no pattern. */
    *spec = (PhdaeModelSpec){.size = sizeof *spec,
                             .states = spec->states + (input_is_state ? spec->ports : 0),
                             .ports = spec->ports,
                             .E = find_E(self, spec),
                             .A = self->A,
                             .B = spec->f ? find_B(self, spec) : spec->B,
                             .energy = energy,
                             .g = g,
                             .g_pattern = input_is_state ? (PhdaeMatrix){0} : pattern,
                             .x0 = x0,
                             .input = spec->input,
                             .t_end = spec->t_end,
                             .data = self,
                             .destroy = destroy};
}
