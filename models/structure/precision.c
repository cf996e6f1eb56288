#include "models/structure/precision.h"

#include "base/status.h"
#include "models/structure/matrix_tools.h"

#include <float.h>
#include <math.h>

enum { FEWEST_DIGITS = 6, SINGLE_DIGITS = 7, ALL_DIGITS = 14, TELLING_ZEROS = 3 };

static double leading_power(double value)
{
    return pow(10.0, floor(log10(fabs(value))));
}

static int digits_used(double value)
{
    if (value == 0.0 || fabs(value) == 1.0)
        return 1;
    const double mantissa = fabs(value) / leading_power(value);
    double shift = 1.0;
    for (int digits = 1; digits < ALL_DIGITS; digits++) {
        const double shifted = mantissa * shift;
        if (fabs(shifted - rint(shifted)) <= 4.0 * DBL_EPSILON * shifted)
            return digits;
        shift *= 10.0;
    }
    return ALL_DIGITS;
}

static bool fits_single(double value)
{
    return fabs(value) <= FLT_MAX && (double)(float)value == value;
}

/* One rounded number in ten ends in a zero. */
static bool is_long(int used, int digits)
{
    return used >= digits - 1;
}

Precision precision_of(const Sparse *matrix)
{
    int longest = 0;
    int longest_off_diagonal = 0;
    bool single = true;
    for (int j = 0; j < matrix->columns && (single || longest < ALL_DIGITS); j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const int used = digits_used(matrix->value[k]);
            longest = used > longest ? used : longest;
            if (matrix->row[k] != j && used > longest_off_diagonal)
                longest_off_diagonal = used;
            single = single && fits_single(matrix->value[k]);
        }
    }
    if (single && longest_off_diagonal == ALL_DIGITS)
        return (Precision){SINGLE_DIGITS, true, true, FLT_EPSILON};
    const int digits = longest > FEWEST_DIGITS ? longest : FEWEST_DIGITS;
    if (digits == ALL_DIGITS || !is_long(longest, digits))
        return (Precision){ALL_DIGITS, false, false, PRECISION_ROUNDING};
    return (Precision){digits, false, is_long(longest_off_diagonal, digits), 5.0 * pow(10.0, -digits)};
}

static double error_of(double value, Precision precision)
{
    const double rounding = PRECISION_ROUNDING * fabs(value);
    if (precision.single)
        return precision.relative * fabs(value);
    if (value == 0.0 || precision.digits == ALL_DIGITS ||
        !(precision.throughout || is_long(digits_used(value), precision.digits)))
        return rounding;
    return rounding + precision.relative * leading_power(value);
}

static bool is_round(double value, Precision precision)
{
    return value != 0.0 && digits_used(value) <= precision.digits - TELLING_ZEROS;
}

/* Rounding makes one entry in a thousand that round, and so one pair in a million. Two coupled ones were meant, as the
 * inductances are in [1 k; k 1], however many digits k has. */
static bool has_round_partner(const Sparse *matrix, int j, Precision precision)
{
    for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
        const int i = matrix->row[k];
        if (i != j && i < matrix->columns && matrix->value[k] != 0.0 && is_round(matrix_entry(matrix, i, i), precision))
            return true;
    }
    return false;
}

PhdaeStatus precision_errors(const Sparse *matrix, Precision precision, Sparse *errors, PhdaeMessage *message)
{
    TRY(matrix_copy(matrix, errors, message));
    for (int j = 0; j < matrix->columns; j++) {
        for (int k = matrix->start[j]; k < matrix->start[j + 1]; k++) {
            const double value = matrix->value[k];
            const bool meant = precision.throughout && matrix->row[k] == j && is_round(value, precision) &&
                               has_round_partner(matrix, j, precision);
            errors->value[k] = meant ? PRECISION_ROUNDING * fabs(value) : error_of(value, precision);
        }
    }
    return PHDAE_OK;
}
