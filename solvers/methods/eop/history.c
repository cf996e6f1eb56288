#include "solvers/methods/eop/history.h"

#include "base/vector.h"

#include <stdlib.h>

bool history_create(History *history, int capacity, int n)
{
    *history = (History){.capacity = capacity};
    for (int j = 0; j < capacity; j++) {
        if (!vector_reserve_all(n, 1, (double **const[]){&history->x[j]}))
            return false;
    }
    return true;
}

void history_free(History *history)
{
    for (int j = 0; j < history->capacity; j++)
        free(history->x[j]);
}

void history_push(History *history, double step, double **x)
{
    double *oldest = history->x[history->capacity - 1];
    for (int j = history->capacity - 1; j > 0; j--) {
        history->x[j] = history->x[j - 1];
        history->age[j] = history->age[j - 1] + step;
    }
    history->x[0] = *x;
    history->count += history->count < history->capacity;
    *x = oldest;
}

Weights history_value(const History *history, int points, double ahead)
{
    /* In units of the span, so that no product over- or underflows. */
    const double *age = history->age;
    const double unit = points > 1 ? 1.0 / age[points - 1] : 1.0;
    Weights weights = {{0}};
    for (int j = 0; j < points; j++) {
        double numerator = 1.0;
        double denominator = 1.0;
        for (int i = 0; i < points; i++) {
            if (i != j) {
                numerator *= (ahead + age[i]) * unit;
                denominator *= (age[i] - age[j]) * unit;
            }
        }
        weights.of[j] = numerator / denominator;
    }
    return weights;
}

void history_combine(const History *history, int n, int points, const Weights *weights, double *result)
{
    vector_combine(n, points, weights->of, (const double *const *)history->x, result);
}
