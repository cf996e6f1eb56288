#include "solvers/methods/eop/history.h"

#include "base/vector.h"

void history_create(History *history, int capacity, int room, Arena *arena)
{
    *history = (History){.capacity = capacity};
    for (int j = 0; j < capacity; j++)
        history->x[j] = arena_reserve(arena, room);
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

static Weights history_value(const History *history, int points, double ahead)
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

void history_evaluate(const History *history, int n, int points, double ahead, double *result)
{
    const Weights weights = history_value(history, points, ahead);
    vector_combine(n, points, weights.of, (const double *const *)history->x, result);
}

Formula history_formula(const History *history, int points, double h, double alpha)
{
    /* A state's weight in P' is that in P times the sum of the other states' inverse distances. */
    Formula formula = {.points = points, .alpha = alpha, .prediction = history_value(history, points, h)};
    double nearness[HISTORY_MOST];
    double sum = 0.0;
    for (int j = 0; j < points; j++) {
        nearness[j] = 1.0 / (h + history->age[j]);
        sum += nearness[j];
    }
    for (int j = 0; j < points; j++) {
        formula.slope.of[j] = formula.prediction.of[j] * (sum - nearness[j]);
        formula.memory.of[j] = formula.prediction.of[j] * ((alpha - sum) + nearness[j]);
    }
    return formula;
}
