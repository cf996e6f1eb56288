#include "bench/experiments/chain_parameters.h"

#include "base/status.h"
#include "base/vector.h"

#include <math.h>
#include <stdlib.h>

/* Drops the rounding errors of reading a value back. */
void parameter_write(Csv *csv, const char *name, const char *quantity, double value)
{
    char digits[32];
    snprintf(digits, sizeof digits, "%.12g", value);
    csv_text(csv, name);
    csv_text(csv, quantity);
    csv_number(csv, strtod(digits, NULL));
    csv_end_row(csv);
}

/* Of the state that is zero but for one variable. */
static PhdaeEnergy energy_of(PhdaeModel *chain, double *x, int variable, double value)
{
    double y = 0;
    vector_fill(chain->n, 0, x);
    x[variable] = value;
    return chain->kernels->energy(chain, AT(0.0, x, NULL), NULL, &y);
}

static double wavelength(int count, const double *profile)
{
    for (int shift = 1; 2 * shift <= count; shift++)
        if (vector_distance(count - shift, profile, profile + shift) <= 1e-9 * vector_norm(count, profile))
            return shift;
    return NAN;
}

static double strain(double r, double beta_j)
{
    return asinh(sqrt(beta_j) * r) / sqrt(beta_j);
}

/* The state is (p, r, r_M, z). */
static void write_material(Csv *csv, PhdaeModel *chain, double *x, double *f)
{
    const int links = chain->size - 1;
    const int r = chain->size;
    const int r_maxwell = r + links;
    const int z = r_maxwell + links;
    const double heavy = 0.5 / energy_of(chain, x, 0, 1).stored;
    const double light = 0.5 / energy_of(chain, x, 1, 1).stored;

    const double spring = energy_of(chain, x, r, 1).stored;
    const double no_input = 0;
    x[1] = light; /* the link, at r = 1, now opens at unit speed, so dr/dt = sqrt(1 + beta_j) */
    chain->kernels->residual(chain, AT(0.0, x, &no_input), NULL, f);
    const double beta_j = f[r] * f[r] - 1;
    const double delta = strain(1, beta_j);

    parameter_write(csv, "m_heavy", "Heavy mass", heavy);
    parameter_write(csv, "m_light", "Light mass", light);
    parameter_write(csv, "beta", "FPU nonlinearity", (4 * spring - 2 * delta * delta) / pow(delta, 4));
    parameter_write(csv, "beta_j", "Strain-coordinate nonlinearity", beta_j);
    parameter_write(csv, "beta_r", "Nonlinear damping", energy_of(chain, x, 0, heavy).dissipation);
    parameter_write(csv, "k_m", "Maxwell stiffness", 2 * energy_of(chain, x, r_maxwell, 1).stored);
    parameter_write(csv, "eta", "Maxwell viscosity", energy_of(chain, x, z, 1).dissipation);
    parameter_write(csv, "a0", "Initial strain amplitude", strain(vector_max_norm(links, chain->x0 + r), beta_j));
    parameter_write(csv, "l0", "Initial-profile wavelength", wavelength(links, chain->x0 + r));
}

static void write_forcing(Csv *csv, const PhdaeModel *chain, double *profile)
{
    const PhdaeInput *pulse = chain->input;
    const double start = pulse->corners[0];
    const double end = pulse->corners[pulse->corner_count - 1];
    double peak = 0;
    input_value(pulse, (start + end) / 2, SIDE_BEFORE, &peak);
    vector_fill(chain->n, 0, profile);
    sparse_apply(&chain->B, 1, &peak, profile);

    parameter_write(csv, "lf", "Forcing wavelength", wavelength(chain->size, profile));
    parameter_write(csv, "amplitude", "Input amplitude", peak);
    parameter_write(csv, "t0", "Input start time", start);
    parameter_write(csv, "tau", "Input duration", end - start);
}

PhdaeStatus chain_parameters_write(Csv *csv, PhdaeModel *chain, PhdaeMessage *message)
{
    double *work = vector_create(2 * chain->n);
    if (!work)
        return OUT_OF_MEMORY(message);
    write_material(csv, chain, work, work + chain->n);
    write_forcing(csv, chain, work);
    free(work);
    return PHDAE_OK;
}
