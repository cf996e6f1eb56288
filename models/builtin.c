#include "models/builtin.h"

#include "base/status.h"
#include "models/model.h"

#include <math.h>

PhdaeStatus pulsed_model_create(PhdaeModelSpec spec, size_t data_size, PhdaeParameters *parameters, PhdaeModel **model,
                                PhdaeMessage *message)
{
    spec.size = sizeof spec;
    spec.data_size = data_size;
    TRY(phdae_model_create(&spec, model, message));
    phdae_input_destroy((*model)->input);
    return input_pulse(phdae_parameter(parameters, "amplitude", 2.0, -INFINITY, INFINITY), &(*model)->input, message);
}
