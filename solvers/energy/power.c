#include "solvers/energy/power.h"

#include "base/vector.h"

#include <math.h>

enum { GAUSS_POINTS = 4 }; /* exact for POWER_MOST_NODES nodes */

double power_evaluate(System *system, double t, const double *x, double *gradient, Flow *power)
{
    const PhdaePoint at = system_point(system, t, x);
    const PhdaeEnergy energy = system_energy(system, &at, gradient);
    *power = (Flow){0.0, energy.dissipation};
    for (int port = 0; port < system->ports; port++)
        power->supplied += at.u[port] * system->y[port];
    if (system->energy < ENERGY_PORTS) {
        double *rate = system->scratch[SCRATCH_VECTORS - 1];
        system_rate(system, &at, rate);
        *power = (Flow){vector_dot(system->n, gradient, rate), 0.0};
    }
    return energy.stored;
}

Quadrature power_lobatto_rule(int inner)
{
    static const double shares[3][3] = {
        {0.5}, {0.276393202250021, 0.723606797749979}, {0.17267316464601143, 0.5, 0.8273268353539885}};
    return (Quadrature){.inner = inner, .share = shares[inner - 1], .least = inner + 2, .most = inner + 2};
}

/* The power swings twice as fast as the state, so it takes two more nodes than the order alone would ask. */
Quadrature power_multistep_rule(int order)
{
    return (Quadrature){.least = order + 1, .most = order + 3};
}

void power_extend(PowerTable *table, double t, Flow power)
{
    const int count = table->count + (table->count < POWER_MOST_NODES);
    const double step = t - table->t;
    double age = 0.0;
    double factor = 1.0;
    for (int j = 0; j < count; j++) {
        const Flow old = table->difference[j];
        const double old_age = table->age[j];
        table->difference[j] = power;
        table->age[j] = age;
        if (j + 1 == count)
            break;
        factor *= j > 0 ? age / old_age : 1.0;
        power = (Flow){power.supplied - factor * old.supplied, power.dissipated - factor * old.dissipated};
        age = old_age + step;
    }
    table->count = count;
    table->t = t;
}

Flow power_integrate(const PowerTable *table, double from, double to, int least, int *nodes)
{
    static const double weight[GAUSS_POINTS] = {0.17392742256872692, 0.3260725774312731, 0.3260725774312731,
                                                0.17392742256872692};
    static const double node[GAUSS_POINTS] = {0.06943184420297371, 0.33000947820757187, 0.6699905217924281,
                                              0.9305681557970263};
    double time[GAUSS_POINTS];
    double basis[GAUSS_POINTS];
    for (int g = 0; g < GAUSS_POINTS; g++) {
        time[g] = (from - table->t) + node[g] * (to - from);
        basis[g] = weight[g] * (to - from);
    }
    Flow sum = {(to - from) * table->difference[0].supplied, (to - from) * table->difference[0].dissipated};
    double before_last = INFINITY;
    double last_term = fabs(sum.supplied - sum.dissipated);
    int j = 1;
    for (; j < *nodes && j < table->count; j++) {
        const double inverse_age = 1.0 / table->age[j];
        for (int g = 0; g < GAUSS_POINTS; g++)
            basis[g] *= (time[g] + table->age[j - 1]) * inverse_age;
        const double integral = (basis[0] + basis[1]) + (basis[2] + basis[3]);
        const Flow term = {integral * table->difference[j].supplied, integral * table->difference[j].dissipated};
        const double net = fabs(term.supplied - term.dissipated);
        if (j >= least && net > last_term && net > before_last)
            break;
        sum = (Flow){sum.supplied + term.supplied, sum.dissipated + term.dissipated};
        before_last = last_term;
        last_term = net;
    }
    *nodes = j;
    return sum;
}
