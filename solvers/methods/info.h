/* What anyone may know of the methods. */
#ifndef SOLVERS_METHODS_INFO_H
#define SOLVERS_METHODS_INFO_H

#include <stdbool.h>

typedef struct MethodInfo {
    const char *name;
    const char *summary;
    int order; /* the highest, for an adaptive method */
    bool adaptive;
} MethodInfo;

/* NULL past the last one, or for an unknown name. */
const MethodInfo *method_at(int index);
const MethodInfo *method_named(const char *name);

#endif
