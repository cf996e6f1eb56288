/* The terms of a model's residual and energy that its constant matrices give. */
#include "models/model.h"

#include "base/lanes.h"
#include "base/status.h"
#include "base/vector.h"

PhdaeStatus model_prepare_products(PhdaeModel *model, PhdaeMessage *message)
{
    ModelProducts *products = &model->products;
    TRY(sparse_product_create(&model->A, false, &products->A, message));
    TRY(sparse_product_create(&model->B, false, &products->B, message));
    TRY(sparse_product_create(&model->B, true, &products->B_transposed, message));
    if (model->structure.diagonal)
        return PHDAE_OK;
    TRY(sparse_product_create(&model->E, false, &products->E, message));
    return sparse_product_create(&model->E, true, &products->E_transposed, message);
}

void model_free_products(PhdaeModel *model)
{
    ModelProducts *products = &model->products;
    SparseProduct *const all[] = {&products->A, &products->B, &products->B_transposed, &products->E,
                                  &products->E_transposed};
    for (size_t k = 0; k < COUNT_OF(all); k++)
        sparse_product_free(all[k]);
}

void model_apply_effort(const PhdaeModel *model, const double *e, double *gradient, double *y)
{
    sparse_product_assign(&model->products.B_transposed, e, y);
    if (gradient && model->structure.diagonal)
        vector_multiply(model->n, model->structure.diagonal, e, gradient);
    else if (gradient)
        sparse_product_assign(&model->products.E_transposed, e, gradient);
}

void model_add_E(const PhdaeModel *model, double scale, const double *x, double *result)
{
    const double *diagonal = model->structure.diagonal;
    if (!diagonal) {
        sparse_product_add(&model->products.E, scale, x, result);
        return;
    }
    FOR_BLOCKS(model->n, i, count, {
        const Lanes term = lanes_load(diagonal + i, count) * lanes_load(x + i, count);
        lanes_store(result + i, count, lanes_load(result + i, count) + scale * term);
    });
}

void model_add_linear_part(PhdaeModel *model, const PhdaePoint *at, const double *rate, double *result)
{
    if (!model->whole) {
        sparse_product_add(&model->products.A, -1.0, at->x, result);
        sparse_product_add(&model->products.B, 1.0, at->u, result);
    }
    if (rate)
        model_add_E(model, -1.0, rate, result);
}
