#include "models/builtin.h"

#include "base/status.h"
#include "models/model.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

PhdaeStatus pulsed_model_create(PhdaeModelSpec spec, size_t data_size, PhdaeParameters *parameters, PhdaeModel **model,
                                PhdaeMessage *message)
{
    void *copy = malloc(data_size);
    if (!copy)
        return OUT_OF_MEMORY(message);
    spec.size = sizeof spec;
    spec.data = memcpy(copy, spec.data, data_size);
    spec.destroy = free;
    TRY(phdae_model_create(&spec, model, message));
    phdae_input_destroy((*model)->input);
    return input_pulse(phdae_parameter(parameters, "amplitude", 2.0, -INFINITY, INFINITY), &(*model)->input, message);
}
