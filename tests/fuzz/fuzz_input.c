#include "models/files/files.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    for (int ports = 1; ports <= 2; ports++) {
        PhdaeMessage message = {""};
        PhdaeInput *input = NULL;
        fuzz_check_status(input_read(path, ports, (InputOptions){0}, &input, &(PhdaeMessage){""}, &message), &message,
                          path);
        phdae_input_destroy(input);
    }
    return 0;
}
