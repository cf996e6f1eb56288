/* OpenBLAS maps a buffer of 128 MB for each thread, and tries for ever if a limit such as `ulimit -v` forbids that. */
#ifndef BASE_BLAS_H
#define BASE_BLAS_H

#include <stdbool.h>

/* Whether the BLAS may be called. Under a limit, it makes OpenBLAS take its buffer now, while there is room. */
bool blas_is_usable(void);

/* OpenBLAS starts its threads as it is loaded, and the process cannot exit while one of them lacks its buffer. So under
 * a limit this starts the program anew without those threads, which it never uses. Only programs call it, at once. */
void blas_shed_threads(char *const *argv);

#endif
