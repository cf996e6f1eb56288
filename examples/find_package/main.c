/* Integrates the model that is linked into this program, and prints its energy and first output once a second. */
#include <phdae/phdae.h>

#include <stdio.h>

static int print_row(void *context, const PhdaeSample *sample)
{
    return fprintf(context, "%g,%.6f,%.6f\n", sample->t, sample->energy, sample->y[0]) < 0;
}

int main(void)
{
    PhdaeMessage message = {"the model could not be created"};
    PhdaeModel *model = NULL;
    PhdaeStatus status = phdae_create_model(NULL, &model, &message);
    if (status == PHDAE_OK) {
        const PhdaeOptions options = {.size = sizeof options,
                                      .rtol = 1e-10,
                                      .t_end = 5,
                                      .output_step = 1,
                                      .observe = print_row,
                                      .context = stdout};
        (void)puts("t,H,y1");
        status = phdae_integrate(model, &options, NULL, NULL, &message);
        phdae_model_destroy(model);
    }
    if (status != PHDAE_OK)
        (void)fprintf(stderr, "%s\n", message.text);
    return status != PHDAE_OK;
}
