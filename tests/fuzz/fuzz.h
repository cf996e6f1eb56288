/* What the fuzz targets share. Each one is also linked with replay.c, as a test of its corpus. */
#ifndef TESTS_FUZZ_FUZZ_H
#define TESTS_FUZZ_FUZZ_H

#include "phdae/status.h"

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The path of a temporary file that holds these bytes until the next call. */
const char *fuzz_file(const uint8_t *data, size_t size);

/* Aborts unless the file was read, or was refused with a message that names it. */
void fuzz_check_status(PhdaeStatus status, const PhdaeMessage *message, const char *path);

#endif
