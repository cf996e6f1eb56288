#include "tests/properties/guise.h"

#include <math.h>
#include <string.h>

Guise guise_plain(void)
{
    Guise guise = {.time_unit = 1.0, .energy_unit = 1.0};
    for (int i = 0; i < MOST_STATES; i++) {
        guise.origin[i] = i;
        guise.unit[i] = 1.0;
    }
    return guise;
}

bool guise_has_output(const GuisedSpecimen *self)
{
    return self->ports > 0 && self->specimen->energy && !self->guise.no_energy && self->guise.form != GUISE_STORED;
}

double guise_time(const Guise *guise, double original)
{
    return guise->start + original / guise->time_unit;
}

/* Rounding must not carry a time across a jump of the source. */
double guise_original_time(const GuisedSpecimen *self, double t)
{
    double original = (t - self->guise.start) * self->guise.time_unit;
    for (int k = 0; k < self->specimen->break_count; k++) {
        const double at = self->specimen->breaks[k];
        if (t == self->breaks[k])
            return at;
        original = t < self->breaks[k] ? fmin(original, nextafter(at, 0.0)) : fmax(original, at);
    }
    return original;
}

void guise_state(const GuisedSpecimen *self, const double *original, double *x)
{
    for (int i = 0; i < self->specimen->n; i++)
        x[i] = original[self->guise.origin[i]] / self->guise.unit[self->guise.origin[i]];
}

void guise_original_state(const GuisedSpecimen *self, const double *x, double *original)
{
    for (int i = 0; i < self->specimen->n; i++)
        original[self->guise.origin[i]] = x[i] * self->guise.unit[self->guise.origin[i]];
}

double guise_original_output(const Guise *guise, double y)
{
    return y * guise->energy_unit / guise->time_unit;
}

static void input(void *data, double t, double *u)
{
    const GuisedSpecimen *self = data;
    const Specimen *specimen = self->specimen;
    u[0] = self->guise.held ? specimen->rest_input : specimen->source(specimen, guise_original_time(self, t));
}

static void nonlinear_part(void *data, const double *x, double *g)
{
    const GuisedSpecimen *self = data;
    double original[MOST_STATES] = {0}, value[MOST_STATES] = {0};
    guise_original_state(self, x, original);
    if (self->specimen->g)
        self->specimen->g(self->specimen, original, value, NULL);
    for (int i = 0; i < self->specimen->n; i++)
        g[i] = self->row_factor[i] * value[self->guise.origin[i]];
}

static void whole_flow(const PhdaePoint *at, double *f)
{
    const GuisedSpecimen *self = at->data;
    nonlinear_part(at->data, at->x, f);
    for (const PhdaeEntry *a = self->A.entry; a < self->A.entry + self->A.count; a++)
        f[a->row] += a->value * at->x[a->column];
    for (const PhdaeEntry *b = self->B.entry; b < self->B.entry + self->B.count; b++)
        f[b->row] -= b->value * at->u[0];
    for (int i = 0; i < self->specimen->n; i++)
        f[i] = -f[i];
}

/* dg/dx for a split model, and else df/dx. */
static void slopes(void *data, const double *x, double *values)
{
    const GuisedSpecimen *self = data;
    const Specimen *specimen = self->specimen;
    double original[MOST_STATES] = {0}, g[MOST_STATES] = {0};
    StateMatrix Dg;
    memset(Dg, 0, sizeof Dg[0] * (size_t)specimen->n);
    guise_original_state(self, x, original);
    if (specimen->g)
        specimen->g(specimen, original, g, Dg);
    for (size_t k = 0; k < self->pattern.count; k++) {
        const PhdaeEntry *place = &self->pattern.entry[k];
        const int i = self->guise.origin[place->row], j = self->guise.origin[place->column];
        const double slope = self->guise.form == GUISE_SPLIT ? Dg[i][j] : -Dg[i][j] - specimen->A[i][j];
        values[k] = self->row_factor[place->row] * slope * self->guise.unit[j];
    }
}

static void whole_slopes(const PhdaePoint *at, double *values)
{
    slopes(at->data, at->x, values);
}

static PhdaeEnergy energy_and_effort(void *data, const double *x, double *effort)
{
    const GuisedSpecimen *self = data;
    const Guise *guise = &self->guise;
    double original[MOST_STATES] = {0}, original_effort[MOST_STATES] = {0};
    guise_original_state(self, x, original);
    const PhdaeEnergy energy = self->specimen->energy(self->specimen, original, original_effort);
    const double per_power = guise->time_unit / guise->energy_unit;
    for (int i = 0; i < self->specimen->n; i++)
        effort[i] = original_effort[guise->origin[i]] * per_power / self->row_factor[i];
    const double stored = (energy.stored + guise->cancelled) - guise->cancelled + guise->offset;
    return (PhdaeEnergy){stored / guise->energy_unit, energy.dissipation * per_power};
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    const GuisedSpecimen *self = at->data;
    double effort[MOST_STATES] = {0};
    const PhdaeEnergy energy = energy_and_effort(at->data, at->x, effort);
    for (const PhdaeEntry *e = self->E.entry; e < self->E.entry + self->E.count; e++)
        gradient[e->column] += e->value * effort[e->row];
    for (const PhdaeEntry *b = self->B.entry; b < self->B.entry + self->B.count; b++)
        y[0] += b->value * effort[b->row];
    return energy;
}

static double hamiltonian(const PhdaePoint *at, double *gradient)
{
    double y = 0.0;
    return power_balance(at, gradient, &y).stored;
}

static void append(GuiseEntries *entries, int row, int column, double value)
{
    if (value != 0.0)
        entries->entry[entries->count++] = (PhdaeEntry){row, column, value};
}

static PhdaeMatrix matrix_of(const GuiseEntries *entries)
{
    return (PhdaeMatrix){entries->entry, entries->count};
}

/* In other units a user would still write a 1 on E's diagonal as 1, and a symmetric E as symmetric. */
static double row_factor(const Specimen *specimen, const Guise *guise, int row)
{
    const double unit = guise->unit[row];
    const bool is_rate = specimen->E[row][row] == 1.0 || !specimen->energy;
    return guise->time_unit * (is_rate ? 1.0 / unit : unit / guise->energy_unit);
}

static void restate_matrices(GuisedSpecimen *self)
{
    const Specimen *specimen = self->specimen;
    const Guise *guise = &self->guise;
    /* At a point where nothing is special, the slopes show the pattern. */
    double probe[MOST_STATES] = {0}, g[MOST_STATES] = {0};
    StateMatrix Dg = {{0}};
    for (int i = 0; i < specimen->n; i++)
        probe[i] = 1e-4 * sqrt(i + 2.0) * specimen->least_size[i];
    if (specimen->g)
        specimen->g(specimen, probe, g, Dg);
    for (int row = 0; row < specimen->n; row++) {
        const int i = guise->origin[row];
        const double factor = self->row_factor[row] = row_factor(specimen, guise, i);
        append(&self->B, row, 0, factor * specimen->B[i]);
        for (int column = 0; column < specimen->n; column++) {
            const int j = guise->origin[column];
            append(&self->E, row, column, factor * specimen->E[i][j] * guise->unit[j] / guise->time_unit);
            append(&self->A, row, column, factor * specimen->A[i][j] * guise->unit[j]);
            append(&self->pattern, row, column,
                   fabs(Dg[i][j]) + (guise->form == GUISE_SPLIT ? 0.0 : fabs(specimen->A[i][j])));
        }
    }
    self->ports = self->B.count > 0;
}

static void give_dynamics(const GuisedSpecimen *self, PhdaeModelSpec *spec)
{
    const Guise *guise = &self->guise;
    const bool has_energy = self->specimen->energy && !guise->no_energy;
    if (guise->form != GUISE_SPLIT) {
        spec->f = whole_flow;
        spec->f_pattern = matrix_of(&self->pattern);
        spec->f_jacobian = guise->differences ? NULL : whole_slopes;
        spec->power_balance = has_energy && guise->form == GUISE_PORTS ? power_balance : NULL;
        spec->hamiltonian = has_energy && guise->form == GUISE_STORED ? hamiltonian : NULL;
        return;
    }
    spec->A = matrix_of(&self->A);
    spec->B = matrix_of(&self->B);
    spec->energy = has_energy ? energy_and_effort : NULL;
    if (self->specimen->g) {
        spec->g = nonlinear_part;
        spec->g_pattern = matrix_of(&self->pattern);
        spec->g_jacobian = guise->differences ? NULL : slopes;
    }
}

PhdaeStatus guise_create_model(GuisedSpecimen *self, const Specimen *specimen, const Guise *guise, PhdaeModel **model,
                               PhdaeMessage *message)
{
    *self = (GuisedSpecimen){.specimen = specimen, .guise = *guise};
    restate_matrices(self);
    for (int k = 0; k < specimen->break_count; k++)
        self->breaks[k] = guise_time(guise, specimen->breaks[k]);
    const size_t breaks = guise->held ? 0 : (size_t)specimen->break_count;
    const PhdaeInputSpec source = {.size = sizeof source,
                                   .value = input,
                                   .data = self,
                                   .corners = self->breaks,
                                   .corner_count = specimen->jumps ? 0 : breaks,
                                   .jumps = self->breaks,
                                   .jump_count = specimen->jumps ? breaks : 0};
    const bool driven = guise->held ? specimen->rest_input != 0.0 : specimen->source != NULL;
    double x0[MOST_STATES] = {0};
    guise_state(self, specimen->x0, x0);
    PhdaeModelSpec spec = {.size = sizeof spec,
                           .states = specimen->n,
                           .ports = self->ports,
                           .E = matrix_of(&self->E),
                           .x0 = x0,
                           .t_end = specimen->span / guise->time_unit,
                           .input = driven ? &source : NULL,
                           .data = self};
    give_dynamics(self, &spec);
    return phdae_model_create(&spec, model, message);
}
