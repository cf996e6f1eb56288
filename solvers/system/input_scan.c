#include "solvers/system/input_scan.h"

#include "base/vector.h"

#include <math.h>

void input_scan_create(InputScan *scan, const PhdaeInput *input, Arena *arena, long *evaluations)
{
    *scan = (InputScan){.input = input, .from = NAN, .to = NAN};
    scan->evaluations = evaluations;
    scan->samples = arena_vector(arena, (input->features_known ? 1 : SCAN_SAMPLES + 1) * input->ports);
    scan->peak = arena_vector(arena, input->ports);
    scan->peak_time = arena_vector(arena, input->ports);
}

static void look(InputScan *scan, double t, double *u)
{
    input_value(scan->input, t, t > scan->from ? SIDE_BEFORE : SIDE_AFTER, u);
    ++*scan->evaluations;
    for (int port = 0; port < scan->input->ports; port++) {
        if (fabs(u[port]) > scan->peak[port]) {
            scan->peak[port] = fabs(u[port]);
            scan->peak_time[port] = t;
        }
    }
}

/* The least stride, in samples, that does not resolve a port in the window; SCAN_SAMPLES if all do. */
static int rough_stride(const InputScan *scan, int port, double start, double spacing)
{
    const int ports = scan->input->ports;
    const double *u = scan->samples + port;
    double least = u[0];
    double most = u[0];
    for (int k = 1; k <= SCAN_SAMPLES; k++) {
        least = u[k * ports] < least ? u[k * ports] : least;
        most = u[k * ports] > most ? u[k * ports] : most;
    }
    const double allowed = SCAN_ROUGH_SHARE * (most - least) + SCAN_NOISE_SHARE * scan->peak[port];
    for (int stride = 1; 4 * stride <= SCAN_SAMPLES; stride *= 2) {
        for (int k = 0; k + 4 * stride <= SCAN_SAMPLES; k += stride) {
            const double *v = u + k * ports;
            const int s = stride * ports;
            /* Steps land on a declared corner anyway. */
            if (fabs(v[0] - 4 * v[s] + 6 * v[2 * s] - 4 * v[3 * s] + v[4 * s]) > allowed &&
                input_next_corner(scan->input, start + (k - SCAN_INSET) * spacing) >
                    start + (k + (4 + SCAN_INSET) * stride) * spacing)
                return stride;
        }
    }
    return SCAN_SAMPLES;
}

static double window_length(const InputScan *scan)
{
    return (scan->to - scan->from) / SCAN_WINDOWS_IN_SPAN;
}

static void scan_window(InputScan *scan, int window)
{
    const int ports = scan->input->ports;
    const double spacing = window_length(scan) / SCAN_SAMPLES;
    const double start = fmin(scan->from + window * window_length(scan), scan->to - window_length(scan));
    for (int k = 0; k <= SCAN_SAMPLES; k++)
        look(scan, fmin(start + k * spacing, scan->to), scan->samples + k * ports);
    int stride = SCAN_SAMPLES;
    for (int port = 0; port < ports && stride > 1; port++) {
        const int rough = rough_stride(scan, port, start, spacing);
        stride = rough < stride ? rough : stride;
    }
    scan->longest[window] = stride * spacing;
}

void input_scan(InputScan *scan, double from, double to)
{
    const PhdaeInput *input = scan->input;
    scan->from = from;
    scan->to = to;
    vector_fill(input->ports, 0.0, scan->peak);
    vector_fill(input->ports, from, scan->peak_time);
    double start = from;
    for (int count = 0; start < to && (input->period == 0.0 || count < SCAN_MOST_PERIODIC_CORNERS); count++) {
        const double end = fmin(input_next_corner(input, start), to);
        look(scan, start + SCAN_INSET * (end - start), scan->samples);
        look(scan, end - SCAN_INSET * (end - start), scan->samples);
        start = end;
    }
    for (int window = 0; window < SCAN_WINDOWS && !input->features_known; window++)
        scan_window(scan, window);
}

bool input_scan_covers(const InputScan *scan, double t, double end)
{
    return t >= scan->from && (scan->to >= end || t < 0.5 * (scan->from + scan->to));
}

static double least_from(const InputScan *scan, int first, double reach)
{
    double least = scan->longest[first];
    for (int window = first + 1; window < SCAN_WINDOWS && window < first + reach + 1; window++)
        least = scan->longest[window] < least ? scan->longest[window] : least;
    return least;
}

double input_scan_longest_step(const InputScan *scan, double t, double reach, double *until)
{
    const double length = window_length(scan);
    int window = (int)fmin((t - scan->from) / length, SCAN_WINDOWS - 1);
    const double least = least_from(scan, window, reach);
    do
        *until = scan->from + ++window * length;
    while (window < SCAN_WINDOWS &&
           (*until <= t || (window != SCAN_WINDOWS / 2 && least_from(scan, window, reach) == least)));
    return least;
}
