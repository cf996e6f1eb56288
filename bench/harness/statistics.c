#include "bench/harness/statistics.h"

#include <math.h>

static const double family_risk = 0.05;

static bool are_measurements(const double *values, int count)
{
    if (count < 1 || count > TIMING_MOST_SAMPLES)
        return false;
    for (int i = 0; i < count; i++)
        if (!(values[i] > 0 && isfinite(values[i])))
            return false;
    return true;
}

/* The middle two meet in their geometric mean, so that inverting the ratios inverts the result. */
static double sort_for_median(double *ratios, int count)
{
    numbers_sort(ratios, count);
    return sqrt(ratios[(count - 1) / 2] * ratios[count / 2]);
}

double paired_ratio(const double *first, const double *second, int count)
{
    if (!are_measurements(first, count) || !are_measurements(second, count))
        return NAN;
    double ratios[TIMING_MOST_SAMPLES];
    for (int i = 0; i < count; i++)
        ratios[i] = first[i] / second[i];
    return sort_for_median(ratios, count);
}

/* The largest k for which fewer than k heads in `count` tosses has a probability of `risk` at most. The k-th smallest
 * sample lies above the true median with just that probability. */
static int safe_rank(int count, double risk)
{
    double term = ldexp(1, -count), tail = term;
    int rank = 0;
    while (tail <= risk) {
        rank++;
        term *= (double)(count - rank + 1) / rank;
        tail += term;
    }
    return rank;
}

Estimate estimate_median(const double *ratios, int count, int comparisons)
{
    if (!are_measurements(ratios, count) || comparisons < 1)
        return (Estimate){NAN, {NAN, NAN}};
    double sorted[TIMING_MOST_SAMPLES];
    for (int i = 0; i < count; i++)
        sorted[i] = ratios[i];
    const double median = sort_for_median(sorted, count);
    const int rank = safe_rank(count, family_risk / (2 * comparisons));
    if (rank == 0)
        return (Estimate){median, {0, INFINITY}};
    return (Estimate){median, {sorted[rank - 1], sorted[count - rank]}};
}

/* The integral of cos^power from 0 to `angle`. With t = sqrt(power + 1) tan(angle), it is proportional to the
 * probability that Student's variable with power + 1 degrees of freedom lies within t of 0. */
static double cosine_integral(int power, double angle)
{
    double integral = power % 2 ? sin(angle) : angle;
    for (int k = 2 + power % 2; k <= power; k += 2)
        integral = (pow(cos(angle), k - 1) * sin(angle) + (k - 1) * integral) / k;
    return integral;
}

/* What the size of Student's variable exceeds with the probability `risk`. */
static double student_bound(int freedom, double risk)
{
    const double wanted = (1 - risk) * cosine_integral(freedom - 1, M_PI_2);
    Range angle = {0, M_PI_2};
    for (int i = 0; i < 50; i++) {
        const double middle = (angle.low + angle.high) / 2;
        *(cosine_integral(freedom - 1, middle) < wanted ? &angle.low : &angle.high) = middle;
    }
    return sqrt(freedom) * tan(angle.high);
}

Estimate estimate_from_few(const double *ratios, int count, int comparisons)
{
    Estimate estimate = estimate_median(ratios, count, comparisons);
    if (count < 2 || !isinf(estimate.interval.high))
        return estimate;
    double mean = 0, squares = 0;
    for (int i = 0; i < count; i++)
        mean += log(ratios[i]) / count;
    for (int i = 0; i < count; i++)
        squares += pow(log(ratios[i]) - mean, 2);
    const double reach = student_bound(count - 1, family_risk / comparisons) * sqrt(squares / (count - 1) / count);
    estimate.interval = (Range){exp(mean - reach), exp(mean + reach)};
    for (int i = 0; i < count; i++)
        estimate.interval = (Range){fmin(estimate.interval.low, ratios[i]), fmax(estimate.interval.high, ratios[i])};
    return estimate;
}
