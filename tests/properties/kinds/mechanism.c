#include "tests/properties/kinds/mechanism.h"

#include <math.h>

enum { MOST_JOINTS = 2 * MOST_MASSES };

typedef struct Mechanism {
    int masses, joints;
    double mass[MOST_MASSES];
    Joint joint[MOST_JOINTS];
} Mechanism;

static double along(const Mechanism *mechanism, const Joint *joint, const double *motion)
{
    double sum = 0.0;
    for (int i = 0; i < mechanism->masses; i++)
        sum += joint->lever[i] * motion[i];
    return sum;
}

static double tension(const Joint *joint, double d)
{
    return (joint->linear + joint->cubic * d * d) * d + (joint->sine != 0.0 ? joint->sine * sin(d) : 0.0) - joint->load;
}

static void forces(const Specimen *self, const double *x, double *g, StateMatrix Dg)
{
    const Mechanism *mechanism = self->parts;
    const int m = mechanism->masses;
    for (const Joint *joint = mechanism->joint; joint < mechanism->joint + mechanism->joints; joint++) {
        const double d = along(mechanism, joint, x) - joint->length, force = tension(joint, d);
        for (int i = 0; i < m; i++)
            g[m + i] += joint->lever[i] * force;
        if (!Dg)
            continue;
        const double stiffness = joint->linear + 3.0 * joint->cubic * d * d + joint->sine * cos(d);
        for (int i = 0; i < m; i++)
            for (int j = 0; j < m; j++)
                Dg[m + i][j] += joint->lever[i] * joint->lever[j] * stiffness;
    }
}

static PhdaeEnergy energy(const Specimen *self, const double *x, double *effort)
{
    const Mechanism *mechanism = self->parts;
    const int m = mechanism->masses;
    PhdaeEnergy sum = {0.0, 0.0};
    for (int i = 0; i < m; i++) {
        effort[i] = 0.0;
        effort[m + i] = x[m + i] / mechanism->mass[i];
        sum.stored += 0.5 * x[m + i] * effort[m + i];
    }
    for (const Joint *joint = mechanism->joint; joint < mechanism->joint + mechanism->joints; joint++) {
        const double d = along(mechanism, joint, x) - joint->length, speed = along(mechanism, joint, effort + m);
        const double force = tension(joint, d), half_sine = joint->sine != 0.0 ? sin(0.5 * d) : 0.0;
        sum.stored += (0.5 * joint->linear + 0.25 * joint->cubic * d * d) * d * d - joint->load * d +
                      2.0 * joint->sine * half_sine * half_sine;
        sum.dissipation += joint->damping * speed * speed;
        for (int i = 0; i < m; i++)
            effort[i] += joint->lever[i] * force;
    }
    return sum;
}

void mechanism_begin(Specimen *self, int masses, const double *mass)
{
    Mechanism *mechanism = specimen_parts(self, sizeof *mechanism);
    mechanism->masses = masses;
    specimen_resize(self, 2 * masses);
    self->g = forces;
    self->energy = energy;
    for (int i = 0; i < masses; i++) {
        mechanism->mass[i] = mass[i];
        self->A[i][masses + i] = -1.0 / mass[i];
        specimen_describe(self, "mass %d: %g\n", i + 1, mass[i]);
    }
}

void mechanism_add(Specimen *self, Joint joint)
{
    Mechanism *mechanism = self->parts;
    const int m = mechanism->masses;
    mechanism->joint[mechanism->joints++] = joint;
    specimen_describe(self, "joint on");
    for (int i = 0; i < m; i++) {
        if (joint.lever[i] != 0.0)
            specimen_describe(self, " %+g q%d", joint.lever[i], i + 1);
        for (int j = 0; j < m; j++)
            self->A[m + i][m + j] += joint.damping * joint.lever[i] * joint.lever[j] / mechanism->mass[j];
    }
    specimen_describe(self, ": length %g, linear %g, cubic %g, sine %g, load %g, damping %g\n", joint.length,
                      joint.linear, joint.cubic, joint.sine, joint.load, joint.damping);
}

Joint joint_to_previous(int mass, Joint joint)
{
    joint.lever[mass] = 1.0;
    if (mass > 0)
        joint.lever[mass - 1] = -1.0;
    return joint;
}

void mechanism_drive(Specimen *self, int mass, double force, double frequency)
{
    self->B[self->n / 2 + mass] = 1.0;
    self->source = specimen_sine;
    self->amplitude = force;
    self->frequency = frequency;
    specimen_describe(self, "mass %d is pushed by %g sin %g t\n", mass + 1, force, frequency);
}

void mechanism_finish(Specimen *self, double displacement, double frequency)
{
    const Mechanism *mechanism = self->parts;
    for (int i = 0; i < mechanism->masses; i++) {
        self->least_size[i] = 0.1 * displacement;
        self->least_size[mechanism->masses + i] = 0.1 * displacement * frequency * mechanism->mass[i];
    }
    self->quickest = 1.0 / frequency;
}
