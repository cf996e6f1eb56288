/* OpenBLAS maps a buffer of 128 MB for each thread, and tries for ever, or exits, if `ulimit -v` forbids that. */
#ifndef BASE_BLAS_H
#define BASE_BLAS_H

#include <stdbool.h>

/* Whether the BLAS may be called. Under a limit, it makes OpenBLAS take its buffer now, while there is room. */
bool blas_is_usable(void);

/* OpenBLAS starts its threads as it is loaded, and the process hangs or dies if one of them lacks its buffer. So under
 * a limit this starts the program anew without those threads, which it never uses. It is for a program's
 * .preinit_array, which runs before any library starts. */
void blas_shed_threads(int argc, char **argv, char **environment);

#endif
