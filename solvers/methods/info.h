/* What anyone may know of the methods. */
#ifndef SOLVERS_METHODS_INFO_H
#define SOLVERS_METHODS_INFO_H

#include "phdae/method.h"

#include <stdbool.h>

/* A built-in method has only a name, a summary, an order (the highest, if it is adaptive) and `adaptive`. */
typedef PhdaeMethod MethodInfo;

/* The built-in methods; NULL past the last one. */
const MethodInfo *method_at(int index);
/* Also takes the path of a plugin, whose summary may be NULL. The result lasts as long as the process. NULL for an
 * unknown name or a bad file; job_check says why. */
const MethodInfo *method_named(const char *name);
/* Whether the name ends in .so. */
bool method_is_path(const char *name);

#endif
