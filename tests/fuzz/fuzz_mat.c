/* Version 5 files, through the survey, libmatio and the checks of a linear model. */
#include "models/files/files.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    PhdaeMessage message = {""};
    PhdaeModel *model = NULL;
    fuzz_check_status(model_read(path, NULL, &model, &message), &message, path);
    phdae_model_destroy(model);
    return 0;
}
