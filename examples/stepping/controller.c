/* A controller that reads the pendulum every 10 ms, and sets its torque until it stands upright. Nobody knows ahead how
 * long that takes. Link it with ../pendulum.c. */
#include <phdae/phdae.h>

#include <math.h>
#include <stdio.h>

static const double upright = 3.14159265358979323846;
static const double period = 0.01;

static PhdaeStatus control(PhdaeIntegrator *integrator, PhdaeMessage *message)
{
    for (long tick = 0;; tick++) {
        const PhdaeSample *now = NULL;
        PhdaeStatus status = phdae_integrator_advance(integrator, (double)tick * period, &now, message);
        if (status != PHDAE_OK)
            return status;
        const double error = now->x[0] - upright, speed = now->x[1];
        if (hypot(error, speed) < 1e-3) {
            (void)printf("upright at t = %.2f, with q = %.5f, for %.5f of work\n", now->t, now->x[0], now->supplied);
            return PHDAE_OK;
        }
        const double torque = -4 * error - 3 * speed;
        status = phdae_integrator_restart(integrator, NULL, &torque, message);
        if (status != PHDAE_OK)
            return status;
    }
}

int main(void)
{
    PhdaeMessage message = {"the model could not be created"};
    PhdaeModel *model = NULL;
    PhdaeIntegrator *integrator = NULL;
    const PhdaeOptions options = {.size = sizeof options, .rtol = 1e-10, .t_end = INFINITY, .balance = 1};
    PhdaeStatus status = phdae_create_model(NULL, &model, &message);
    if (status == PHDAE_OK)
        status = phdae_integrator_create(model, &options, &integrator, &message);
    if (status == PHDAE_OK)
        status = control(integrator, &message);
    if (status != PHDAE_OK)
        (void)fprintf(stderr, "%s\n", message.text);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
    return status != PHDAE_OK;
}
