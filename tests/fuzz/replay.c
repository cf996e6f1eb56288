/* Runs a fuzz target on the files named, with any compiler. */
#include "tests/fuzz/fuzz.h"

#include <stdio.h>

int main(int argc, char **argv)
{
    static uint8_t data[65536];
    for (int k = 1; k < argc; k++) {
        (void)fprintf(stderr, "%s\n", argv[k]);
        FILE *file = fopen(argv[k], "rbe");
        if (!file)
            return 1;
        const size_t size = fread(data, 1, sizeof data, file);
        (void)fclose(file);
        LLVMFuzzerTestOneInput(data, size);
    }
    return argc < 2;
}
