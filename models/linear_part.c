/* The terms of a model's residual that its constant matrices give. */
#include "models/model.h"

void model_add_linear_part(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    if (!model->whole) {
        sparse_apply(&model->A, -1.0, at->x, result);
        sparse_apply(&model->B, 1.0, at->u, result);
    }
    const double *diagonal = model->structure.diagonal;
    if (rate && diagonal)
        for (int i = 0; i < model->n; i++)
            result[i] -= diagonal[i] * rate[i];
    else if (rate)
        sparse_apply(&model->E, -1.0, rate, result);
}
