/* EMEP of the Test Set for IVP Solvers: the ozone chemistry of the EMEP MSC-W model, with 66 species in molecules per
 * cubic centimetre. The time counts seconds from the first sunrise, which is the Test Set's t = 14400, to the fifth
 * sunset. The inputs are the weather, which jumps at sunrise, sunset and midnight. */
#include "emep_mechanism.h"
#include "phdae/phdae.h"

#include <math.h>

enum { REACTIONS = sizeof reactions / sizeof reactions[0], HYDROCARBONS = 6 };
enum { SUN /* the cosine of its zenith angle; 0 by night */, VAPOUR, PORTS };

static const double pi = 3.14159265358979323846;
static const double hour = 3600.0;
static const double sunrise = 4.0, sunset = 20.0; /* o'clock */
static const double temperature = 298.0;
static const double air = 2.55e19;
static const double mixing_height = 1.2e5;

/* What does not change with the weather. */
typedef struct Chemistry {
    double constant[REACTIONS];
    double emission[SPECIES];
} Chemistry;

static void weather(void *data, double t, double *u)
{
    (void)data;
    const double since_sunrise = t - 24.0 * hour * floor(t / (24.0 * hour));
    const double clock = sunrise + since_sunrise / hour - (since_sunrise < (24.0 - sunrise) * hour ? 0.0 : 24.0);
    const double latitude = 50.0 * pi / 180.0, declination = 23.5 * pi / 180.0;
    const double height = sin(latitude) * sin(declination) - cos(latitude) * cos(declination) * cos(pi * clock / 12.0);
    u[SUN] = since_sunrise < (sunset - sunrise) * hour ? height : 0.0;
    const double percent = 66.5 + 23.0 * sin(2.43 - 7.93e-5 * clock * hour);
    const double latent_heat = (597.3 - 0.57 * (temperature - 273.16)) * 18.0 / 1.986; /* over the gas constant */
    const double saturation = 61.078 * exp(latent_heat * (1.0 / 273.16 - 1.0 / temperature));
    u[VAPOUR] = percent * saturation / (1.38e-16 * temperature);
}

static double steady_factor(const AirReaction *reaction)
{
    switch (reaction->law) {
    case THERMAL:
        return exp(reaction->b / temperature);
    case RECOMBINATION:
        return pow(temperature / 300.0, reaction->b) * air;
    case DEPOSITION:
        return 1.0 / mixing_height;
    case SELF_REACTION:
        return 2.3e-13 * exp(600.0 / temperature) + 1.7e-33 * air * exp(1000.0 / temperature);
    default:
        return 1.0;
    }
}

static double weather_factor(const AirReaction *reaction, const double *u)
{
    switch (reaction->law) {
    case PHOTOLYSIS:
        return u[SUN] > 0.0 ? exp(-reaction->b / u[SUN]) : 0.0;
    case DEPOSITION:
        return u[SUN] > 0.0 ? 1.0 : 0.25;
    case HYDROLYSIS:
        return u[VAPOUR];
    case SELF_REACTION:
        return 1.0 + 1.4e-21 * u[VAPOUR] * exp(2200.0 / temperature);
    default:
        return 1.0;
    }
}

static void dynamics(const PhdaePoint *at, double *f)
{
    const Chemistry *chemistry = at->data;
    for (int i = 0; i < SPECIES; i++)
        f[i] = chemistry->emission[i];
    for (const AirReaction *reaction = reactions; reaction < reactions + REACTIONS; reaction++) {
        double rate = chemistry->constant[reaction - reactions] * weather_factor(reaction, at->u);
        for (const int *reactant = reaction->reactants; *reactant; reactant++)
            rate *= at->x[*reactant - 1];
        for (const int *reactant = reaction->reactants; *reactant; reactant++)
            f[*reactant - 1] -= rate;
        for (const Yield *product = reaction->products; product->species; product++)
            f[product->species - 1] += product->amount * rate;
    }
}

static void set_emissions(double *emission)
{
    /* Each hydrocarbon's share of the mass, over its molar mass. */
    const Yield mix[HYDROCARBONS] = {{0.07689 / 30, C2H6}, {0.41444 / 58, NC4H10}, {0.03642 / 28, C2H4},
                                     {0.03827 / 42, C3H6}, {0.24537 / 106, OXYL},  {0.13957 / 46, C2H5OH}};
    const double unit = 2.5e11 / mixing_height;
    double total = 0.0;
    for (int k = 0; k < HYDROCARBONS; k++)
        total += mix[k].amount;
    for (int k = 0; k < HYDROCARBONS; k++)
        emission[mix[k].species - 1] = unit * mix[k].amount / total;
    emission[NO - 1] = emission[SO2 - 1] = unit;
    emission[CO - 1] = 10.0 * unit;
    emission[ISOPRE - 1] = 0.5 * unit;
    emission[SA - 1] = 0.05 * unit;
}

PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    (void)parameters;
    Chemistry chemistry = {{0}, {0}};
    for (int k = 0; k < REACTIONS; k++)
        chemistry.constant[k] = reactions[k].a * steady_factor(&reactions[k]);
    set_emissions(chemistry.emission);
    double x0[SPECIES] = {1e9, 5e9, 5e9, 3.8e12, 3.5e13};
    for (int species = C2H6; species <= SPECIES; species++)
        x0[species - 1] = species < O3 ? 1e7 : 100.0;
    x0[O3 - 1] = 5e11;
    x0[OD - 1] = 1e-3;
    const double daylight = (sunset - sunrise) * hour;
    const PhdaeInputSpec input = {.size = sizeof input,
                                  .value = weather,
                                  .jumps = (const double[]){0.0, daylight, (24.0 - sunrise) * hour},
                                  .jump_count = 3,
                                  .period = 24.0 * hour};
    const PhdaeModelSpec spec = {.size = sizeof spec,
                                 .states = SPECIES,
                                 .ports = PORTS,
                                 .f = dynamics,
                                 .x0 = x0,
                                 .input = &input,
                                 .data = &chemistry,
                                 .data_size = sizeof chemistry,
                                 .t_end = 4 * 24.0 * hour + daylight};
    return phdae_model_create(&spec, model, message);
}
