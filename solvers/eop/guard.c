#include "solvers/eop/guard.h"

#include "base/vector.h"

#include <math.h>

/* Sound coarse runs stay well below these, and unstable ones pass them within a few steps. */
static const double largest_relaxation = 0.2;  /* |1 - xi| */
static const double largest_creation = 0.1;    /* energy from nowhere, over the energy at hand */
static const double largest_prediction = 0.03; /* the energy in the prediction's error, likewise */

/* Half the second difference of H along that error. An unstable mode alternates in sign, and the prediction of order k
 * magnifies it 2^k times, so it shows here long before it does in the balance. */
static double energy_of_prediction_error(Eop *eop, double stored)
{
    const Run *run = eop->base.run;
    const double behind = eop_energy(eop, eop->predicted, run->port_scratch).stored;
    vector_sum(run->model->dynamic, 2.0, eop->next, -1.0, eop->predicted, eop->predicted);
    const double beyond = eop_energy(eop, eop->predicted, run->port_scratch).stored;
    return fabs(0.5 * (behind + beyond) - stored);
}

static const char *find_trouble(const Guard *guard, Eop *eop, const Balance *balance, bool look_at_prediction)
{
    const Run *run = eop->base.run;
    const PhdaeEnergy energy = balance->energy;
    if (balance->budget <= 0.0 || energy.stored + eop->c0 <= 0.0)
        return "the energy budget is no longer positive; shorten the step, or raise --c0";
    if (fabs(1.0 - balance->xi) > largest_relaxation)
        return "the scheme is unstable, with xi far from 1; shorten the step, or raise --c0 if the energy dwarfs it";
    if (run->published)
        return NULL;
    const double at_hand = eop->scale.energy + guard->energy_range + 1e-9 * eop->scale.offset;
    if (look_at_prediction && sparse_count(&run->model->g_pattern) > 0) {
        const double missed = energy_of_prediction_error(eop, energy.stored) / largest_prediction;
        if (missed > at_hand && missed > eop_virial(eop))
            return "the scheme is unstable, and takes g at states far from the solution; shorten the step";
    }
    /* A large C0 hides all from xi, so the overdraft is also held against the problem's own scale. An input that the
     * step does not resolve can put one step's work wrong. */
    const double created = energy.stored + eop->c0 - balance->budget;
    const double unexplained = (created - eop->scale.step_work) / largest_creation;
    if (unexplained > at_hand && unexplained > eop_virial(eop))
        return "the scheme is unstable, and creates energy that the ports have not supplied; shorten the step";
    return NULL;
}

PhdaeStatus guard_step(Guard *guard, Eop *eop, const Balance *balance, bool look_at_prediction, PhdaeMessage *message)
{
    const Run *run = eop->base.run;
    if (!isfinite(balance->energy.stored + balance->energy.dissipation + balance->budget))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable; shorten the step");
    const char *trouble = find_trouble(guard, eop, balance, look_at_prediction);
    if (trouble && !run->published)
        return FAIL(message, PHDAE_FAILED, "%s", trouble);
    if (trouble && !guard->warned) {
        PhdaeMessage warning;
        message_set(&warning, "warning: at t = %.10g: %s", eop->base.t, trouble);
        run_note(run, warning.text);
        guard->warned = true;
    }

    guard->energy_range = fmax(guard->energy_range, fabs(balance->energy.stored - guard->first_energy));
    return PHDAE_OK;
}
