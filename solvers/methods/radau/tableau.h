/* Radau IIA with three stages (Ehle 1969), in the form of Hairer and Wanner, Solving Ordinary Differential Equations
 * II, section IV.8. With the stages' increments Z and the Butcher matrix A, their rates are A^-1 Z / h. */
#ifndef SOLVERS_METHODS_RADAU_TABLEAU_H
#define SOLVERS_METHODS_RADAU_TABLEAU_H

enum { RADAU_STAGES = 3 };

static const double radau_c[RADAU_STAGES] = {0.1550510257216822, 0.6449489742783178, 1.0};
static const double radau_a_inverse[RADAU_STAGES][RADAU_STAGES] = {
    {3.224744871391589, 1.1678400846904056, -0.25319726474218085},
    {-3.5678400846904057, 0.775255128608411, 1.0531972647421808},
    {5.531972647421808, -7.531972647421808, 5.0},
};

/* T^-1 A^-1 T has the blocks (gamma) and (alpha, -beta; beta, alpha). */
static const double radau_gamma = 3.637834252744496;
static const double radau_alpha = 2.6810828736277523;
static const double radau_beta = 3.0504301992474105;
static const double radau_t[RADAU_STAGES][RADAU_STAGES] = {
    {0.09443876248897524, -0.1412552950209542, -0.030029194105147424},
    {0.2502131229653333, 0.20412935229379994, 0.3829421127572619},
    {1.0, 1.0, 0.0},
};
static const double radau_t_inverse[RADAU_STAGES][RADAU_STAGES] = {
    {4.178718591551905, 0.32768282076106237, 0.5233764454994495},
    {-4.178718591551905, -0.32768282076106237, 0.47662355450055044},
    {-0.5028726349457868, 2.571926949855605, -0.5960392048282249},
};

/* The collocation polynomial's bends, as in one_step.h, from Z. */
static const double radau_bend[2][RADAU_STAGES] = {
    {10.048809399827416, -1.382142733160749, -0.6666666666666666},
    {-15.580782047249224, 8.914115380582556, -3.3333333333333335},
};

#endif
