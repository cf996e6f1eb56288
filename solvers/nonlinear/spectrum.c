#include "solvers/nonlinear/spectrum.h"

#include "base/vector.h"
#include "solvers/tuning.h"

/* The system's scratch vectors, as they are used here. */
enum { WEIGHT, RATE, POINT, EARLIER };

static bool find_rate(const Spectrum *self, double t, double *rate)
{
    System *system = self->constraint->system;
    const PhdaePoint at = system_point(system, t, system->scratch[POINT]);
    return constraint_rate(self->constraint, &at, system->scratch[POINT], rate, NULL) == PHDAE_OK;
}

/* Applies the Jacobian to the mode, and returns by how much that has grown. */
static double iterate(const Spectrum *self, double t, const double *x)
{
    System *system = self->constraint->system;
    double *const *work = system->scratch;
    const int n = system->n;
    const double norm = vector_rms_norm(n, self->mode, work[WEIGHT]);
    if (!(norm > 0.0))
        return norm;
    vector_sum(n, 1.0, x, SPECTRUM_PROBE / norm, self->mode, work[POINT]);
    if (!find_rate(self, t, self->mode))
        return NAN;
    vector_axpy(n, -1.0, work[RATE], self->mode);
    return vector_rms_norm(n, self->mode, work[WEIGHT]) / SPECTRUM_PROBE;
}

/* Two iterations multiply a pair of modes by lambda^2, which is negative for an oscillation. */
Stiffness spectrum_estimate(Spectrum *spectrum, double t, const double *x)
{
    const Scales *scales = spectrum->constraint->scales;
    double *const *work = scales->system->scratch;
    const int n = scales->system->n;
    for (int i = 0; i < n; i++) {
        work[EARLIER][i] = fabs(x[i]) + ABSOLUTE_SHARE * scales->size[i];
        work[WEIGHT][i] = work[EARLIER][i] > LEAST_TOLERANCE ? 1.0 / work[EARLIER][i] : 0.0;
    }
    /* Something of every mode is mixed in, since any of them may have become the fastest. */
    const double norm = spectrum->estimates > 0 ? vector_rms_norm(n, spectrum->mode, work[WEIGHT]) : 0.0;
    const bool afresh = !(norm > 0.0 && isfinite(norm));
    if (afresh)
        vector_fill(n, 0.0, spectrum->mode);
    vector_scatter(n, spectrum->mode, afresh ? 1.0 : SPECTRUM_ADMIXTURE * norm, work[EARLIER], spectrum->estimates++,
                   spectrum->mode);
    vector_copy(n, x, work[POINT]);
    double growth = find_rate(spectrum, t, work[RATE]) ? 1.0 : NAN;
    for (int k = afresh ? -4 : 0; k < 2 && !isnan(growth); k++) {
        if (k == 0)
            vector_multiply(n, spectrum->mode, work[WEIGHT], work[EARLIER]);
        growth = (k > 0 ? growth : 1.0) * iterate(spectrum, t, x);
    }
    if (!isfinite(growth))
        return (Stiffness){INFINITY, false};
    vector_multiply(n, spectrum->mode, work[WEIGHT], work[POINT]);
    const double lengths = vector_norm(n, work[POINT]) * vector_norm(n, work[EARLIER]);
    return (Stiffness){sqrt(growth), vector_dot(n, work[POINT], work[EARLIER]) < OSCILLATION_COSINE * lengths};
}
