#include "solvers/energy/power.h"

#include <math.h>

enum { GAUSS_POINTS = 4 }; /* exact for POWER_MOST_NODES nodes */

const double *power_gauss_nodes(int points)
{
    static const double nodes[GAUSS_POINTS][GAUSS_POINTS] = {
        {0.5},
        {0.21132486540518713, 0.7886751345948129},
        {0.1127016653792583, 0.5, 0.8872983346207417},
        {0.06943184420297371, 0.33000947820757187, 0.6699905217924281, 0.9305681557970263}};
    return nodes[points - 1];
}

void power_extend(const PowerTable *table, double t, Flow power, PowerTable *result)
{
    const int count = table->count + (table->count < POWER_MOST_NODES);
    const double step = t - table->t;
    double age = 0.0;
    double factor = 1.0;
    for (int j = 0; j < count; j++) {
        const Flow old = table->difference[j];
        const double old_age = table->age[j];
        result->difference[j] = power;
        result->age[j] = age;
        if (j + 1 == count)
            break;
        factor *= j > 0 ? age / old_age : 1.0;
        power = (Flow){power.supplied - factor * old.supplied, power.dissipated - factor * old.dissipated};
        age = old_age + step;
    }
    result->count = count;
    result->t = t;
}

Flow power_integrate(const PowerTable *table, double from, double to, int least, int most, int *used, double *last_term)
{
    static const double weight[GAUSS_POINTS] = {0.17392742256872692, 0.3260725774312731, 0.3260725774312731,
                                                0.17392742256872692};
    const double *node = power_gauss_nodes(GAUSS_POINTS);
    double time[GAUSS_POINTS];
    double basis[GAUSS_POINTS];
    for (int g = 0; g < GAUSS_POINTS; g++) {
        time[g] = (from - table->t) + node[g] * (to - from);
        basis[g] = weight[g] * (to - from);
    }
    Flow sum = {(to - from) * table->difference[0].supplied, (to - from) * table->difference[0].dissipated};
    double before_last = INFINITY;
    *last_term = fabs(sum.supplied - sum.dissipated);
    for (*used = 1; *used < most && *used < table->count; ++*used) {
        const int j = *used;
        const double inverse_age = 1.0 / table->age[j];
        for (int g = 0; g < GAUSS_POINTS; g++)
            basis[g] *= (time[g] + table->age[j - 1]) * inverse_age;
        const double integral = (basis[0] + basis[1]) + (basis[2] + basis[3]);
        const Flow term = {integral * table->difference[j].supplied, integral * table->difference[j].dissipated};
        const double net = fabs(term.supplied - term.dissipated);
        if (j >= least && net > *last_term && net > before_last)
            break;
        sum = (Flow){sum.supplied + term.supplied, sum.dissipated + term.dissipated};
        before_last = *last_term;
        *last_term = net;
    }
    return sum;
}
