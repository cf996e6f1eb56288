#include "models/check/sample.h"

#include "base/memory.h"
#include "base/status.h"
#include "base/vector.h"

#include <math.h>

enum { MOST_RETREATS = 12 };

PhdaeStatus sample_create(PhdaeModel *model, Sample *sample, PhdaeMessage *message)
{
    *sample = (Sample){.model = model,
                       .x = vector_create(model->n),
                       .step = vector_create(model->n),
                       .f = vector_create(model->n),
                       .f_terms = vector_create(model->n),
                       .e = vector_create(model->n),
                       .y = vector_create(model->ports),
                       .no_input = vector_create(model->ports)};
    if (!sample->x || !sample->step || !sample->f || !sample->f_terms || !sample->e || !sample->y || !sample->no_input)
        return OUT_OF_MEMORY(message);
    return PHDAE_OK;
}

void sample_free(Sample *sample)
{
    free(sample->x);
    free(sample->step);
    free(sample->f);
    free(sample->f_terms);
    free(sample->e);
    free(sample->y);
    free(sample->no_input);
}

bool sample_evaluate(Sample *sample)
{
    PhdaeModel *model = sample->model;
    model->kernels->residual(model, AT(0.0, sample->x, sample->no_input), NULL, sample->f);
    model->kernels->effort(model, sample->x, sample->e);
    sample->energy = model->kernels->energy(model, AT(0.0, sample->x, NULL), NULL, sample->y);
    for (int i = 0; i < model->n; i++)
        sample->f_terms[i] = fabs(sample->f[i]);
    sparse_apply_magnitudes(&model->A, 1.0, sample->x, sample->f_terms);
    return vector_is_finite(model->n, sample->f) && vector_is_finite(model->n, sample->e) &&
           isfinite(sample->energy.stored) && isfinite(sample->energy.dissipation);
}

double sample_random(uint64_t *seed)
{
    *seed = *seed * 6364136223846793005U + 1442695040888963407U;
    const double uniform = (double)(*seed >> 11U) * 0x1p-52 - 1.0;
    return copysign(0.3, uniform) + 0.7 * uniform;
}

bool sample_draw(Sample *sample, const double *x0, double reach, uint64_t seed)
{
    for (int retreat = 0; retreat <= MOST_RETREATS; retreat++) {
        for (int i = 0; i < sample->model->n; i++) {
            sample->step[i] = reach * (x0[i] == 0.0 ? 1.0 : fabs(x0[i])) * sample_random(&seed);
            sample->x[i] = x0[i] + sample->step[i];
        }
        if (sample_evaluate(sample))
            return true;
        reach /= 10.0;
    }
    return false;
}
