/* A ball falls from 1 m, and keeps 80 % of its speed at each impact. It bounces infinitely often in a finite time, so
 * the run ends with a message. */
#include <phdae/phdae.h>

#include <stdio.h>

static const double gravity = 9.81;
static const double restitution = 0.8;

static void fall(const PhdaePoint *at, double *f)
{
    f[0] = at->x[1];
    f[1] = -gravity;
}

static double height(const PhdaePoint *at)
{
    return at->x[0];
}

static PhdaeStatus bounce(PhdaeIntegrator *integrator, double t_end, PhdaeMessage *message)
{
    for (;;) {
        const PhdaeSample *now = NULL;
        PhdaeStatus status = phdae_integrator_advance(integrator, t_end, &now, message);
        if (status != PHDAE_OK || now->event < 0)
            return status;
        (void)printf("impact at t = %.10f\n", now->t);
        const double rebound[] = {0, -restitution * now->x[1]};
        status = phdae_integrator_restart(integrator, rebound, NULL, message);
        if (status != PHDAE_OK)
            return status;
    }
}

int main(void)
{
    const PhdaeModelSpec spec = {.size = sizeof spec, .states = 2, .f = fall, .x0 = (const double[]){1, 0}};
    const PhdaeEvent impact = {.function = height, .direction = -1, .terminal = 1};
    const PhdaeOptions options = {
        .size = sizeof options, .rtol = 1e-8, .t_end = 10, .events = &impact, .event_count = 1};
    PhdaeMessage message = {""};
    PhdaeModel *model = NULL;
    PhdaeIntegrator *integrator = NULL;
    PhdaeStatus status = phdae_model_create(&spec, &model, &message);
    if (status == PHDAE_OK)
        status = phdae_integrator_create(model, &options, &integrator, &message);
    if (status == PHDAE_OK)
        status = bounce(integrator, options.t_end, &message);
    if (status != PHDAE_OK)
        (void)puts(message.text);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
    return (int)status;
}
