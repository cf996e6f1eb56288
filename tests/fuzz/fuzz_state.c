#include "models/files/files.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    for (int n = 1; n <= 3; n += 2) {
        PhdaeMessage message = {""};
        double x[] = {NAN, NAN, NAN};
        const PhdaeStatus status = state_read(path, n, x, &(PhdaeMessage){""}, &message);
        fuzz_check_status(status, &message, path);
        for (int i = 0; i < 3; i++)
            if ((isfinite(x[i]) != 0) != (status == PHDAE_OK && i < n))
                abort();
    }
    return 0;
}
