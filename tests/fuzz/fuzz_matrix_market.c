#include "models/files/matrix_market.h"
#include "tests/fuzz/fuzz.h"

#include <math.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const char *path = fuzz_file(data, size);
    PhdaeMessage message = {""};
    TextFile text;
    Sparse matrix = {0};
    PhdaeStatus status = text_read(path, &text, &message);
    if (status == PHDAE_OK)
        status = matrix_market_parse(&text, &matrix, &(PhdaeMessage){""}, &message);
    fuzz_check_status(status, &message, path);
    for (int k = 0; status == PHDAE_OK && k < sparse_count(&matrix); k++)
        if (matrix.row[k] < 0 || matrix.row[k] >= matrix.rows || !isfinite(matrix.value[k]))
            abort();
    text_free(&text);
    sparse_free(&matrix);
    return 0;
}
