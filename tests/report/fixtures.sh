#!/usr/bin/env bash
# Made-up result folders whose right verdicts are known, and assertions. Sourced by the tests, in a folder of their own.

bin=$1
# shellcheck source-path=SCRIPTDIR source=../checks.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/../checks.sh"

report() { "$bin/phdae-report" "$@"; }

columns=(run group model N unknowns parameters method linear scheme dt rtol atol max_order t_end status state_error
    energy_error steps residuals jacobians factorizations solves mean_newton seconds samples message)

# experiment FOLDER [QUICK [CUSTOM]] starts an experiment, to which `row COLUMN=VALUE...` then adds runs.
experiment() {
    folder=$1 count=0
    mkdir -p -- "$folder"
    (IFS=, && echo "${columns[*]}") >"$folder/runs.csv"
    echo run,sample,seconds,disturbed >"$folder/samples.csv"
    printf '{\n  "quick": %s,\n  "custom": %s\n}\n' "${2:-false}" "${3:-false}" >"$folder/environment.json"
}

row() {
    local -A value=([run]=$((++count)) [model]=chain [parameters]='' [scheme]='' [t_end]=5 [status]=ok [samples]=5)
    local pair column line=''
    for pair in "$@"; do value[${pair%%=*}]=${pair#*=}; done
    for column in "${columns[@]}"; do line+=,${value[$column]-NaN}; done
    printf '%s\n' "${line#,}" >>"$folder/runs.csv"
    # Five samples of that time, unless timings="SECONDS[,DISTURBED] ..." lists others.
    local round=0 time=${value[seconds]-NaN}
    for time in ${value[timings]-$time $time $time $time $time}; do
        [[ $time == *,* ]] || time+=,0
        echo "$count,$((++round)),$time"
    done >>"$folder/samples.csv"
}

# solver_work FOLDER SOLVES_OF_SIMPLE_NEWTON [N [QUICK]]: the paper's table of solver work.
solver_work() {
    local solver same
    experiment "$1/solver-work" "${4-}"
    for solver in klu condensed; do
        same=("group=$solver" "linear=$solver" "N=${3:-2048}" dt=0.005 steps=1000 seconds=1)
        row "${same[@]}" method=eop2 factorizations=2 solves=1000
        row "${same[@]}" method=midpoint-full mean_newton=2 residuals=3000 jacobians=2000 factorizations=2000 solves=2000
        row "${same[@]}" method=midpoint-modified mean_newton=2.913 residuals=3913 jacobians=1000 factorizations=1000 \
            solves=2913
        row "${same[@]}" method=midpoint-simple mean_newton=5.953 residuals=6953 jacobians=1 factorizations=1 "solves=$2"
    done
}

# curve TIME COLUMN=VALUE...: two runs, with the times TIME and 1000 TIME at the errors 1e-2 and 1e-8.
curve() {
    row "${@:2}" state_error=1e-2 energy_error=1e-2 "seconds=$1"
    row "${@:2}" state_error=1e-8 energy_error=1e-8 "seconds=${1}e3"
}
