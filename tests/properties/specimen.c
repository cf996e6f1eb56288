#include "tests/properties/specimen.h"

#include "tests/testing.h"

#include <stdio.h>
#include <stdlib.h>

Specimen specimen_blank(uint64_t seed)
{
    /* Without the mixing, neighbouring seeds would draw related numbers. */
    uint64_t mixed = (seed + 1) * 0x9e3779b97f4a7c15U;
    mixed = (mixed ^ (mixed >> 31U)) * 0xd6e8feb86659fd93U;
    return (Specimen){.random = mixed ^ (mixed >> 32U), .loosest_rtol = 1e-4, .finest_rtol = 1e-10};
}

void specimen_resize(Specimen *self, int n)
{
    self->n = n;
    for (int i = 0; i < n; i++)
        self->E[i][i] = 1.0;
}

void *specimen_parts(Specimen *self, size_t size)
{
    self->parts = calloc(1, size);
    if (!self->parts)
        abort();
    return self->parts;
}

void specimen_free(Specimen *self)
{
    free(self->parts);
    self->parts = NULL;
}

void specimen_describe(Specimen *self, const char *format, ...)
{
    const size_t used = strlen(self->description);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(self->description + used, sizeof self->description - used, format, arguments);
    va_end(arguments);
}

double draw_between(Specimen *self, double least, double most)
{
    return random_between(&self->random, least, most);
}

double draw_decades(Specimen *self, double least, double most)
{
    return pow(10.0, draw_between(self, least, most));
}

int draw_whole(Specimen *self, int least, int most)
{
    return (int)floor(draw_between(self, least, most + 1));
}

bool draw_chance(Specimen *self, double probability)
{
    return draw_between(self, 0.0, 1.0) < probability;
}

void connect_nodes(StateMatrix matrix, int a, int b, double value)
{
    matrix[a][a] += value;
    matrix[b][b] += value;
    matrix[a][b] -= value;
    matrix[b][a] -= value;
}

double specimen_sine(const Specimen *self, double t)
{
    return self->amplitude * sin(self->frequency * t);
}

PhdaeEnergy specimen_quadratic_energy(const Specimen *self, const double *x, double *effort)
{
    double g[MOST_STATES] = {0};
    if (self->g)
        self->g(self, x, g, NULL);
    PhdaeEnergy energy = {0.0, 0.0};
    for (int i = 0; i < self->n; i++) {
        effort[i] = x[i];
        energy.dissipation += x[i] * g[i];
        for (int j = 0; j < self->n; j++) {
            energy.stored += 0.5 * x[i] * self->E[i][j] * x[j];
            energy.dissipation += 0.5 * x[i] * (self->A[i][j] + self->A[j][i]) * x[j];
        }
    }
    return energy;
}
