/* What the users of SUNDIALS share: all that differs between its versions 6 and 7, and a vector on our kernels. */
#ifndef SOLVERS_LINEAR_SUNDIALS_H
#define SOLVERS_LINEAR_SUNDIALS_H

#include <ida/ida.h>
#include <nvector/nvector_serial.h>
#include <stdbool.h>
#include <sundials/sundials_config.h>

#if SUNDIALS_VERSION_MAJOR < 6 || (SUNDIALS_VERSION_MAJOR == 6 && SUNDIALS_VERSION_MINOR < 2)
#error "phdae needs SUNDIALS 6.2 or later"
#endif
#ifndef SUNDIALS_DOUBLE_PRECISION
#error "phdae needs SUNDIALS in double precision"
#endif

/* Both keep SUNDIALS from printing. */
static inline int sundials_open(SUNContext *context)
{
#if SUNDIALS_VERSION_MAJOR >= 7
    const int flag = SUNContext_Create(SUN_COMM_NULL, context);
    return flag != 0 ? flag : SUNContext_ClearErrHandlers(*context);
#else
    return SUNContext_Create(NULL, context);
#endif
}

static inline void *sundials_create_ida(SUNContext context)
{
    void *memory = IDACreate(context);
#if SUNDIALS_VERSION_MAJOR < 7
    if (memory)
        IDASetErrFile(memory, NULL);
#endif
    return memory;
}

/* What a vector and its clones share. */
typedef struct VectorFamily VectorFamily;
struct VectorFamily {
    bool starved;                                                /* a clone found no memory, and must not be used */
    double (*norm)(const VectorFamily *family, const double *x); /* optional: in place of the weighted one */
};

/* A serial vector whose arithmetic, and that of its clones, is ours. Its data has `room` places, at least n. NULL when
 * out of memory. */
N_Vector sundials_vector_create(int n, int room, SUNContext context, VectorFamily *family);

#endif
