/* A mass on a spring with dry friction,  q'' + q + 0.3 sign(q') = 0.  No method can step across the jump of the sign.
 * So the friction is the input of a linear oscillator, and is set anew whenever the mass comes to a halt. */
#include <phdae/phdae.h>

#include <math.h>
#include <stdio.h>

static const double most_friction = 0.3;

/* A sliding mass halts when its velocity vanishes. One that sticks would break away if the spring grew too strong. */
static double change_of_mode(const PhdaePoint *at)
{
    return fabs(at->u[0]) < most_friction ? fabs(at->x[0]) - most_friction : at->x[1];
}

static PhdaeStatus slide(PhdaeIntegrator *integrator, double q, double t_end, PhdaeMessage *message)
{
    const PhdaeSample *now = NULL;
    do {
        /* Friction opposes the spring. If it is strong enough to balance it, the mass sticks. */
        const double friction = copysign(fmin(fabs(q), most_friction), q);
        PhdaeStatus status = phdae_integrator_restart(integrator, (const double[]){q, 0}, &friction, message);
        if (status == PHDAE_OK)
            status = phdae_integrator_advance(integrator, t_end, &now, message);
        if (status != PHDAE_OK)
            return status;
        q = now->x[0];
        (void)printf("t = %.5f: q = %.5f, work of friction %.5f\n", now->t, q, now->supplied);
    } while (now->event >= 0);
    return PHDAE_OK;
}

int main(void)
{
    const PhdaeEntry J[] = {{0, 1, 1}, {1, 0, -1}};
    const PhdaeEntry B[] = {{1, 0, 1}};
    const PhdaeLinearSpec spec = {
        .size = sizeof spec, .states = 2, .ports = 1, .J = PHDAE_MATRIX(J), .B = PHDAE_MATRIX(B)};
    const double x0[] = {1, 0};
    const PhdaeEvent halt = {.function = change_of_mode, .terminal = 1};
    const PhdaeOptions options = {
        .size = sizeof options, .rtol = 1e-9, .t_end = 10, .x0 = x0, .balance = 1, .events = &halt, .event_count = 1};
    PhdaeMessage message = {""};
    PhdaeModel *model = NULL;
    PhdaeIntegrator *integrator = NULL;
    PhdaeStatus status = phdae_model_create_linear(&spec, &model, &message);
    if (status == PHDAE_OK)
        status = phdae_integrator_create(model, &options, &integrator, &message);
    if (status == PHDAE_OK)
        status = slide(integrator, x0[0], options.t_end, &message);
    if (status != PHDAE_OK)
        (void)fprintf(stderr, "%s\n", message.text);
    phdae_integrator_destroy(integrator);
    phdae_model_destroy(model);
    return status != PHDAE_OK;
}
