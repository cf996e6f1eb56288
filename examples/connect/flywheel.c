/* A motor that drives a flywheel through a rigid shaft. */
#include <phdae/phdae.h>

#include <stdio.h>

/* Its ports are (voltage, current) and (torque, speed). */
static PhdaeStatus make_motor(PhdaeModel **motor, PhdaeMessage *message)
{
    const PhdaeEntry J[] = {{0, 1, -0.5}, {1, 0, 0.5}};
    const PhdaeEntry R[] = {{0, 0, 1}, {1, 1, 0.05}};
    const PhdaeEntry Q[] = {{0, 0, 2}, {1, 1, 10}};
    const PhdaeEntry B[] = {{0, 0, 1}, {1, 1, 1}};
    const PhdaeLinearSpec spec = {.size = sizeof spec,
                                  .states = 2,
                                  .ports = 2,
                                  .J = PHDAE_MATRIX(J),
                                  .R = PHDAE_MATRIX(R),
                                  .Q = PHDAE_MATRIX(Q),
                                  .B = PHDAE_MATRIX(B)};
    return phdae_model_create_linear(&spec, motor, message);
}

/* Its state is its speed. */
static PhdaeStatus make_flywheel(PhdaeModel **flywheel, PhdaeMessage *message)
{
    const PhdaeEntry E[] = {{0, 0, 0.4}};
    const PhdaeEntry B[] = {{0, 0, 1}};
    const PhdaeLinearSpec spec = {
        .size = sizeof spec, .states = 1, .ports = 1, .E = PHDAE_MATRIX(E), .B = PHDAE_MATRIX(B)};
    return phdae_model_create_linear(&spec, flywheel, message);
}

static PhdaeStatus make_drive(PhdaeModel **whole, PhdaeMessage *message)
{
    PhdaeModel *parts[2] = {NULL, NULL};
    const PhdaeEntry G[] = {{0, 0, 1}};
    const PhdaeEntry C[] = {{1, 0, -1}, {2, 0, 1}};
    const PhdaeConnection connection = {.size = sizeof connection,
                                        .parts = parts,
                                        .part_count = 2,
                                        .ports = 1,
                                        .ties = 1,
                                        .G = PHDAE_MATRIX(G),
                                        .C = PHDAE_MATRIX(C)};
    PhdaeStatus status = make_motor(&parts[0], message);
    if (status == PHDAE_OK)
        status = make_flywheel(&parts[1], message);
    if (status == PHDAE_OK)
        status = phdae_model_connect(&connection, whole, message);
    phdae_model_destroy(parts[0]); /* the whole keeps what it needs */
    phdae_model_destroy(parts[1]);
    return status;
}

int main(void)
{
    PhdaeMessage message = {""};
    PhdaeModel *drive = NULL;
    PhdaeInput *voltage = NULL;
    PhdaeStatus status = make_drive(&drive, &message);
    if (status == PHDAE_OK)
        status = phdae_input_table(1, 1, (const double[]){0, 12}, &voltage, &message);
    const PhdaeOptions options = {.size = sizeof options, .rtol = 1e-8, .t_end = 2, .input = voltage};
    double x[4]; /* the motor's two states, the flywheel's speed, and the shaft's torque */
    if (status == PHDAE_OK)
        status = phdae_integrate(drive, &options, x, NULL, &message);
    if (status == PHDAE_OK)
        (void)printf("speed %.3f, torque %.3f\n", x[2], x[3]);
    else
        (void)fprintf(stderr, "%s\n", message.text);
    phdae_input_destroy(voltage);
    phdae_model_destroy(drive);
    return status != PHDAE_OK;
}
