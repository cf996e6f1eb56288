/* The paper's auxiliary energy r, and the factor that pulls a state towards it. */
#include "solvers/methods/eop/eop.h"

#include "base/vector.h"
#include "solvers/tuning.h"

static double integer_power(double base, int exponent)
{
    double power = 1.0;
    for (int i = 0; i < exponent; i++)
        power *= base;
    return power;
}

static PhdaeEnergy next_energy(Eop *eop, double t)
{
    Integrator *integrator = eop->base.integrator;
    const PhdaePoint at = timeline_point(&integrator->timeline, t, eop->next);
    const PhdaeEnergy energy = model_energy(integrator->model, &at, NULL, eop->y_next);
    /* A user's energy may ignore some variables. */
    const bool finite = integrator->model->kernels->reduced || vector_is_finite(integrator->model->n, eop->next);
    return finite ? energy : (PhdaeEnergy){NAN, NAN};
}

Relaxation relaxation_find(Eop *eop, Step step, int order)
{
    const Integrator *integrator = eop->base.integrator;
    const EnergyBalance *books = &integrator->balance;
    Relaxation self = {.energy = next_energy(eop, step.end), .shift = books->c0};
    double power = 0.0;
    for (int port = 0; port < integrator->model->ports; port++)
        power += eop->mean_u[port] * (order == 1 ? eop->y_next[port] : 0.5 * (eop->y_next[port] + eop->y[port]));
    const double loss = step.length * self.energy.dissipation;
    self.port_work = step.length * power;
    self.budget = balance_budget(books->r, self.port_work);
    /* No forecast knows how far H will fall, but whatever moves sets energy flowing. In a stiff model one step's flow
     * can dwarf all that is stored. */
    if (!integrator->published && integrator->job.options.c0 == 0.0)
        self.shift = fmax(self.shift, SHIFT_OVER_ENERGY * (eop->energy_range +
                                                           fmax(eop->largest_flow, fabs(self.port_work) + fabs(loss))));
    self.xi = (self.budget + (self.shift - books->c0)) / (self.energy.stored + self.shift + loss);
    self.eta = books->trusted ? 1.0 - integer_power(1.0 - self.xi, order + 1) : 1.0;
    return self;
}

static const char *find_trouble(const Eop *eop, const Relaxation *self)
{
    const Integrator *integrator = eop->base.integrator;
    const double c0 = integrator->balance.c0;
    if (self->budget + (self->shift - c0) <= 0.0 || self->energy.stored + self->shift <= 0.0)
        return "the energy budget is no longer positive: C0 is too small, or the scheme is unstable";
    if (fabs(1.0 - self->xi) > LARGEST_RELAXATION)
        return "xi is far from 1: the scheme is unstable, or the energy dwarfs C0";
    /* A large C0 hides all from xi, so the overdraft is also held against the problem's own scale. An input that the
     * step does not resolve can put one step's work wrong. */
    const double created = self->energy.stored + c0 - self->budget - fmax(eop->largest_flow, fabs(self->port_work));
    const double in_play = integrator->scales.energy + eop->energy_range + 1e-11 * c0;
    if (!integrator->published && created > LARGEST_CREATION * in_play)
        return "the scheme is unstable, and creates energy that the ports have not supplied, or the model does so "
               "itself and needs the energy option \"balance\"";
    return NULL;
}

PhdaeStatus relaxation_guard(Eop *eop, Step step, Relaxation *relaxation, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    if (!isfinite(relaxation->energy.stored + relaxation->energy.dissipation + relaxation->budget))
        return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable");
    const char *trouble = integrator->balance.trusted ? find_trouble(eop, relaxation) : NULL;
    if (!trouble)
        return PHDAE_OK;
    if (integrator->published || balance_audit(integrator, step.end, eop->next))
        return eop_trouble(eop, trouble, message);
    relaxation->eta = 1.0;
    return PHDAE_OK;
}

PhdaeStatus relaxation_apply(Eop *eop, Step step, const Relaxation *relaxation, PhdaeMessage *message)
{
    Integrator *integrator = eop->base.integrator;
    EnergyBalance *books = &integrator->balance;
    vector_copy(integrator->model->ports, eop->y_next, eop->y);
    double stored = relaxation->energy.stored;
    if (relaxation->eta != 1.0) {
        vector_scale(integrator->model->dynamic, relaxation->eta, eop->next, eop->next);
        TRY(eop_constrain(eop, step.end, message));
        stored = next_energy(eop, step.end).stored;
        if (!isfinite(stored))
            return FAIL(message, PHDAE_FAILED, NOT_FINITE ", or the scheme is unstable");
    }
    books->r = fmin(stored + books->c0, relaxation->budget);
    books->port_work = relaxation->port_work;
    books->relaxed_loss = step.length * relaxation->energy.dissipation;
    if (!integrator->job.options.balance)
        books->stored = stored;
    eop->energy_range = fmax(eop->energy_range, fabs(relaxation->energy.stored - eop->first_energy));
    eop->largest_flow = fmax(eop->largest_flow, fmax(fabs(books->port_work), fabs(books->relaxed_loss)));
    return PHDAE_OK;
}
