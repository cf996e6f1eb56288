#include "solvers/methods/stage_matrix.h"

#include "base/lanes.h"

KERNEL void mix_stages(const Newton *newton, int stages, const StageMatrix matrix, const double *x, double *result)
{
    const int n = newton->n;
    const int stride = newton->stride;
    FOR_BLOCKS(n, i, count, {
        Lanes given[STAGE_MATRIX_SIZE];
        UNROLLED
        for (int j = 0; j < stages; j++)
            given[j] = lanes_load(x + j * stride + i, count);
        UNROLLED
        for (int k = 0; k < stages; k++) {
            Lanes sum = matrix[k][0] * given[0];
            UNROLLED
            for (int j = 1; j < stages; j++)
                sum += matrix[k][j] * given[j];
            lanes_store(result + k * stride + i, count, sum);
        }
    });
}

void stage_matrix_apply(const Newton *newton, const StageMatrix matrix, const double *x, double *result)
{
    WITH_CONSTANT(stages, newton->stages, 1, STAGE_MATRIX_SIZE, mix_stages(newton, stages, matrix, x, result));
}
