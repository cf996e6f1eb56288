#include "bench/report/sections.h"

#include "bench/report/views.h"

#include <math.h>

static const char *const solvers[] = {"klu", "condensed"};

void show_order_study(Page *page, const Experiment *experiment)
{
    const Text problem = problem_of(experiment, 0);
    page_paragraph(page, "eop1 should converge at first order, and eop2 and the midpoint rule at second order.%s",
                   experiment->custom ? "" : " The two figures are the panels of the paper's Figure 1.");
    for (int i = 0; i < ERROR_KIND_COUNT; i++)
        show_convergence(page, "order-study", select_all(&experiment->runs), &error_kinds[i], problem.text);
    show_orders(page, "order-study-orders", side_file(experiment, "orders.csv"), problem.text);
    if (experiment->custom)
        show_rows(page, "parameters", side_file(experiment, "parameters.csv"), COLUMNS("quantity", "value"),
                  text_of("The problem: %s.", problem.text).text);
}

void show_energy_fidelity(Page *page, const Experiment *experiment)
{
    const Selection series = side_file(experiment, "series.csv");
    const Text problem = text_of("%s, δt = %s", problem_of(experiment, 0).text, csv_cell(&experiment->runs, 0, "dt"));
    page_paragraph(page, "While the passivity budget is inactive, the auxiliary energy r equals H + C₀. The two "
                         "figures are the panels of the paper's Figure 2.");
    double largest = NAN;
    FOR_ROWS (row, series)
        largest = fmax(largest, fabs(csv_value(series.table, row, "gap")));
    Figure figure;
    figure_begin(&figure, page, "energy-fidelity-gap", AXES_LINEAR, "Time t", "Gap r − (H + C₀)");
    draw_runs(&figure, series, "t", "gap");
    figure_end(&figure, text_of("The gap between auxiliary and physical energy: %s. Its largest size is %s.",
                                problem.text, text_digits(largest, 2).text)
                            .text);
    figure_begin(&figure, page, "energy-fidelity-energy", AXES_LINEAR, "Time t", "Energy H");
    draw_runs(&figure, series, "t", "H");
    figure_end(&figure, text_of("The physical energy: %s.", problem.text).text);
}

static void show_time_for_error(Page *page, const char *name, Selection runs, const ErrorKind *kind,
                                const char *caption)
{
    Figure figure;
    figure_begin(&figure, page, text_of("%s-%s", name, kind->word).text, AXES_LOG, kind->label, "Time (s)");
    draw_runs(&figure, runs, kind->column, "seconds");
    draw_guide(&figure, where(runs, "method", "eop2"), kind->column, "seconds", -0.5);
    figure_end(&figure, text_of("Time against %s error: %s.", kind->word, caption).text);
}

void show_stress_test(Page *page, const Experiment *experiment)
{
    page_paragraph(page, "Three states, with a Jacobian that changes sharply along the solution. It is meant to break "
                         "the Newton variants that reuse their Jacobian.");
    show_time_for_error(page, "stress-test", select_all(&experiment->runs), &error_kinds[0],
                        "the stress test, without the runs that failed");
}

void show_structure_diagnostics(Page *page, const Experiment *experiment)
{
    page_paragraph(page, "The auxiliary violation is the most by which r outgrew the port work in one step, and the "
                         "passivity violation the most by which H outgrew all port work so far. The defects are those "
                         "of the energy balance, in one step and summed.");
    if (!is_standard(experiment))
        show_rows(page, "structure-measured", side_file(experiment, "structure.csv"),
                  COLUMNS("method", "dt", "aux_violation", "passivity_violation", "local_defect", "cumulative_defect"),
                  text_of("Structure diagnostics: %s.", problem_of(experiment, 0).text).text);
}

void show_solver_work(Page *page, const Experiment *experiment)
{
    page_paragraph(page, "Evaluations, factorizations and solves of the second-order methods at one step size: %s.",
                   problem_of(experiment, 0).text);
}

void show_matched_accuracy(Page *page, const Experiment *experiment)
{
    page_paragraph(page, "eop2 against the three midpoint variants at equal error, once with a general sparse LU for "
                         "all (klu), as in the paper, and once with the chain's own solver for all (condensed).");
    for (size_t s = 0; s < COUNT_OF(solvers); s++)
        for (int i = 0; i < ERROR_KIND_COUNT; i++)
            show_time_for_error(page, text_of("matched-accuracy-%s", solvers[s]).text,
                                where(select_all(&experiment->runs), "group", solvers[s]), &error_kinds[i],
                                text_of("%s, %s solver", problem_of(experiment, 0).text, solvers[s]).text);
}

void show_size_scaling(Page *page, const Experiment *experiment)
{
    page_paragraph(page, "The same steps on ever longer chains.");
    for (size_t s = 0; s < COUNT_OF(solvers); s++) {
        const Selection runs = where(select_all(&experiment->runs), "group", solvers[s]);
        Figure figure;
        figure_begin(&figure, page, text_of("size-scaling-%s", solvers[s]).text, AXES_LOG, "Unknowns", "Time (s)");
        draw_runs(&figure, runs, "unknowns", "seconds");
        draw_guide(&figure, where(runs, "method", "eop2"), "unknowns", "seconds", 1);
        figure_end(&figure, text_of("Time against the number of unknowns, with the %s solver.", solvers[s]).text);
    }
}

void show_nonlinearity_strength(Page *page, const Experiment *experiment)
{
    page_paragraph(page,
                   "A stronger nonlinearity costs Newton's method more corrections, while eop2 keeps to one solve a "
                   "step. The chain has N = %s.",
                   csv_cell(&experiment->runs, 0, "N"));
}

void show_ida_comparison(Page *page, const Experiment *experiment)
{
    const Selection runs = select_all(&experiment->runs);
    page_paragraph(page, "In the rows marked fastest, eop2 has the condensed solver and IDA its fastest form; only "
                         "these decide a claim. The rows marked stock follow the paper's set-up, with eop2 on klu and "
                         "IDA as installed on its own band solver, which is run down to rtol = 1e-6 only. An installed "
                         "SUNDIALS may be unoptimised, as Debian's is.");
    for (int i = 0; i < ERROR_KIND_COUNT; i++) {
        const ErrorKind *kind = &error_kinds[i];
        const Selection fastest = where(runs, "group", "condensed");
        Figure figure;
        figure_begin(&figure, page, text_of("ida-comparison-%s", kind->word).text, AXES_LOG, kind->label, "Time (s)");
        draw_runs(&figure, fastest, kind->column, "seconds");
        draw_runs(&figure, where(where(runs, "group", "stock"), "linear", "band"), kind->column, "seconds");
        const Selection general = where(where(where(runs, "group", "general"), "method", "eop2"), "linear", "klu");
        figure_series(&figure, "eop2 klu", "eop2", 2);
        FOR_ROWS (row, general)
            figure_point(&figure, run_value(experiment, row, kind->column), run_value(experiment, row, "seconds"));
        draw_guide(&figure, where(fastest, "method", "eop2"), kind->column, "seconds", -0.5);
        figure_end(&figure, text_of("Time against %s error: %s. ida-stock has its band solver; eop2 and ida have the "
                                    "condensed one unless marked.",
                                    kind->word, problem_of(experiment, 0).text)
                                .text);
    }
}
