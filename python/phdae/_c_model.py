"""The C file of a model from formulas."""
from __future__ import annotations

from string import Template
from typing import Iterable, Sequence

from ._c_code import HELPERS, Program, literal
from ._calculus import Formula
from ._equations import Equations

FACTORY = "phdae_create_from_values"
LONGEST_FUNCTION = 400  # in statements; a compiler's time grows faster than a function's length

MODEL = Template("""\
/* A model that phdae.symbolic made from formulas. x is the state, u the input, p the parameters, and w is scratch. */
#include <phdae/phdae.h>
#include <phdae/simd.h>

#include <stdlib.h>

enum { STATES = $states, PORTS = $ports, PARAMETERS = $parameters, WORK = $work, E_ENTRIES = $E_entries };

static const PhdaeEntry pattern[] = {$pattern};
static const PhdaeEntry E_pattern[] = {$E_pattern};

typedef struct Data {
    double p[PARAMETERS + 1], w[WORK + 1], x0[STATES], E_values[E_ENTRIES];
    PhdaeEntry E[E_ENTRIES];
} Data;

#define ARGUMENTS \\
    double t, const double *restrict x, const double *restrict u, const double *restrict p, double *restrict w, \\
        double *restrict out, double *restrict y, PhdaeEnergy *restrict energy

$helpers
$functions
static void f(const PhdaePoint *at, double *rates)
{
    Data *data = at->data;
    compute_f(at->t, at->x, at->u, data->p, data->w, rates, NULL, NULL);
}

static void jacobian(const PhdaePoint *at, double *values)
{
    Data *data = at->data;
    compute_jacobian(at->t, at->x, at->u, data->p, data->w, values, NULL, NULL);
}

static PhdaeEnergy power_balance(const PhdaePoint *at, double *gradient, double *y)
{
    Data *data = at->data;
    PhdaeEnergy energy = {0.0, 0.0};
    compute_balance(at->t, at->x, at->u, data->p, data->w, gradient, y, &energy);
    return energy;
}

static void input(void *context, double t, double *u)
{
    Data *data = context;
    for (int k = 0; k < PORTS; k++)
        u[k] = 0.0;
    compute_input(t, NULL, NULL, data->p, data->w, u, NULL, NULL);
}

PHDAE_API PhdaeStatus $factory(const double *values, PhdaeModel **model, PhdaeMessage *message)
{
    Data *data = calloc(1, sizeof *data);
    if (!data)
        return PHDAE_NO_MEMORY;
    for (int k = 0; k < PARAMETERS; k++)
        data->p[k] = values[k];
    compute_constants(0.0, NULL, NULL, data->p, data->w, data->x0, data->E_values, NULL);
    for (int k = 0; k < E_ENTRIES; k++)
        data->E[k] = (PhdaeEntry){E_pattern[k].row, E_pattern[k].column, data->E_values[k]};
    const PhdaeInputSpec own_input = {.size = sizeof own_input, .value = input, .data = data};
    const PhdaeModelSpec spec = {.size = sizeof spec, .states = STATES, .ports = PORTS, .E = PHDAE_MATRIX(data->E),
                                 .f = f, .f_pattern = PHDAE_MATRIX(pattern), .f_jacobian = jacobian,
                                 .power_balance = power_balance, .x0 = data->x0, .t_end = $t_end,
                                 .input = $has_input ? &own_input : NULL, .data = data, .destroy = free};
    return phdae_model_create(&spec, model, message);
}
""")

PLUGIN = Template("""
/* Build this plugin with
 *     cc -O2 -march=native -fopenmp-simd -fno-math-errno -shared -fPIC model.c -o model.so \\
 *         $$(pkg-config --cflags --libs phdae) -lm
 */
PhdaeStatus phdae_create_model(PhdaeParameters *parameters, PhdaeModel **model, PhdaeMessage *message)
{
    double p[PARAMETERS + 1] = {0.0};
$settings    return $factory(p, model, message);
}
""")


def model_source(equations: Equations, t_end: float) -> str:
    """It holds neither the parameters' names nor their values, so one build serves them all."""
    programs = programs_of(equations)
    return MODEL.substitute(
        states=len(equations.x), ports=len(equations.u), parameters=len(equations.p), t_end=literal(t_end),
        work=max(program.work for program in programs.values()), has_input=int(equations.input is not None),
        pattern=entries(equations.jacobian), E_pattern=entries(equations.E), E_entries=max(len(equations.E), 1),
        functions="\n".join(function(f"compute_{name}", program.statements) for name, program in programs.items()),
        helpers=HELPERS, factory=FACTORY)


def plugin_source(parameters: dict[str, float]) -> str:
    """What makes a plugin of the model's source."""
    settings = (f"    p[{k}] = phdae_parameter(parameters, {quoted(name)}, {literal(value)}, -INFINITY, INFINITY);\n"
                for k, (name, value) in enumerate(parameters.items()))
    return PLUGIN.substitute(settings="".join(settings), factory=FACTORY)


def quoted(name: str) -> str:
    plain = (chr(byte) if bytes([byte]).isalnum() or byte in b"_[]" else f"\\{byte:03o}" for byte in name.encode())
    return '"' + "".join(plain) + '"'


def programs_of(equations: Equations) -> dict[str, Program]:
    inputs = [*into("x", equations.x), *into("u", equations.u), *into("p", equations.p), ("t", equations.t)]
    names = {symbol: place for place, symbol in inputs}
    assignments = {"f": into("out", equations.f),
                   "jacobian": into("out", equations.jacobian.values()),
                   "balance": [*into("out", equations.grad_H), *into("y", equations.y),
                               ("energy->stored", equations.H), ("energy->dissipation", equations.dissipation)],
                   "input": into("out", equations.input or ()),
                   "constants": into("out", equations.x0) + into("y", equations.E.values())}
    return {name: Program(assigned, names) for name, assigned in assignments.items()}


def into(array: str, formulas: Iterable[Formula]) -> list[tuple[str, Formula]]:
    return [(f"{array}[{k}]", formula) for k, formula in enumerate(formulas)]


def entries(places: Iterable[tuple[int, int]]) -> str:
    """Never empty, since the library would take that for a matrix that was left out."""
    items = [f"{{{i}, {j}, 0}}," for i, j in places] or ["{0, 0, 0}"]
    return "".join("\n    " + " ".join(items[k:k + 7]) for k in range(0, len(items), 7)) + "\n"


def function(name: str, statements: Sequence[str], attribute: str = "") -> str:
    if len(statements) <= LONGEST_FUNCTION:
        return f"{attribute}static void {name}(ARGUMENTS)\n{{\n" + "".join(f"    {s}\n" for s in statements) + "}\n"
    starts = range(0, len(statements), LONGEST_FUNCTION)
    parts = {f"{name}_from_{k}": statements[k:k + LONGEST_FUNCTION] for k in starts}
    return "\n".join([*(function(part, body, "__attribute__((noinline)) ") for part, body in parts.items()),
                      function(name, [" ".join(f"{part}(t, x, u, p, w, out, y, energy);" for part in parts)])])
