/* The properties that every adaptive method is to have. */
#ifndef TESTS_PROPERTIES_PROPERTIES_H
#define TESTS_PROPERTIES_PROPERTIES_H

#include "tests/properties/contenders.h"
#include "tests/properties/judge.h"
#include "tests/properties/variations.h"

/* NULL past the last. */
const char *property_name(int index);
/* Checks the property of that name, or all if it is NULL. No verdict depends on which others are checked. */
void properties_check(Judge judge, const Contender *method, const Variations *variations, const char *only);

#endif
