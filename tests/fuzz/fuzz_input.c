#include "models/files/files.h"
#include "tests/fuzz/fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    const InputOptions choices[] = {{0}, {0}, {.columns = "4,5"}, {.columns = "x-axis,1,2"}};
    for (int k = 0; k < 4; k++) {
        PhdaeMessage message = {""};
        PhdaeInput *input = NULL;
        fuzz_check_status(input_read(path, 1 + k % 2, choices[k], &input, &(PhdaeMessage){""}, &message), &message,
                          path);
        phdae_input_destroy(input);
    }
    return 0;
}
