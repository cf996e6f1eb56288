/* POLLU of the Test Set for IVP Solvers: 25 reactions of 20 species in polluted air, by the law of mass action. The
 * rate constants span fifteen decades. */
#include "phdae/phdae.h"

/* They count from 1, so that 0 ends a list. */
enum {
    NO2 = 1,
    NO,
    O3P,
    O3,
    HO2,
    OH,
    HCHO,
    CO,
    ALD,
    MEO2,
    C2O3,
    CO2,
    PAN,
    CH3O,
    HNO3,
    O1D,
    SO2,
    SO4,
    NO3,
    N2O5,
    SPECIES = N2O5
};
enum { REACTIONS = 25 };

static const struct {
    double constant;
    int reactants[3];
    int products[4];
} reactions[REACTIONS] = {
    {0.35, {NO2}, {NO, O3P}},
    {26.6, {NO, O3}, {NO2}},
    {1.23e4, {HO2, NO}, {NO2, OH}},
    {8.6e-4, {HCHO}, {HO2, HO2, CO}},
    {8.2e-4, {HCHO}, {CO}},
    {1.5e4, {HCHO, OH}, {HO2, CO}},
    {1.3e-4, {ALD}, {MEO2, HO2, CO}},
    {2.4e4, {ALD, OH}, {C2O3}},
    {1.65e4, {C2O3, NO}, {NO2, MEO2, CO2}},
    {9e3, {C2O3, NO2}, {PAN}},
    {0.022, {PAN}, {C2O3, NO2}},
    {1.2e4, {MEO2, NO}, {CH3O, NO2}},
    {1.88, {CH3O}, {HCHO, HO2}},
    {1.63e4, {NO2, OH}, {HNO3}},
    {4.8e6, {O3P}, {O3}},
    {3.5e-4, {O3}, {O1D}},
    {0.0175, {O3}, {O3P}},
    {1e8, {O1D}, {OH, OH}},
    {4.44e11, {O1D}, {O3P}},
    {1.24e3, {SO2, OH}, {SO4, HO2}},
    {2.1, {NO3}, {NO}},
    {5.78, {NO3}, {NO2, O3P}},
    {0.0474, {NO2, O3}, {NO3}},
    {1.78e3, {NO3, NO2}, {N2O5}},
    {3.12, {N2O5}, {NO3, NO2}},
};

static void dynamics(const PhdaePoint *at, double *f)
{
    for (int k = 0; k < REACTIONS; k++) {
        double rate = reactions[k].constant;
        for (const int *species = reactions[k].reactants; *species; species++)
            rate *= at->x[*species - 1];
        for (const int *species = reactions[k].reactants; *species; species++)
            f[*species - 1] -= rate;
        for (const int *species = reactions[k].products; *species; species++)
            f[*species - 1] += rate;
    }
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    const double x0[SPECIES] = {[NO - 1] = 0.2, [O3 - 1] = 0.04,  [HCHO - 1] = 0.1,
                                [CO - 1] = 0.3, [ALD - 1] = 0.01, [SO2 - 1] = 0.007};
    const PhdaeModelSpec spec = {.size = sizeof spec, .states = SPECIES, .f = dynamics, .x0 = x0, .t_end = 60.0};
    return phdae_model_create(&spec, model, message);
}
