#!/usr/bin/env bash
# Measures how often the claims "independent of λ" and "linear in N" get each verdict: on a quiet machine, beside
# bursts of other work, and with a dependence on λ of 40 % patched into a copy of the source.
set -euo pipefail
export LC_ALL=C

# Both claims are about eop2 alone, and the other methods would make this take an hour.
methods=(--methods eop2)
[[ ${1-} != --all-methods ]] || { methods=() && shift; }
runs=${1:-10}
if (($# > 1)) || [[ ! $runs =~ ^[1-9][0-9]*$ ]]; then
    echo "Usage: scripts/verdict-error-rates.sh [--all-methods] [RUNS]   (10 by default; size-scaling gets a third)" >&2
    exit 2
fi

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
bin=$scratch/build/bin
bursts=''

die() {
    echo "verdict-error-rates: $1" >&2
    exit 2
}

stop_bursts() {
    [[ -z $bursts ]] || { kill "$bursts" && wait "$bursts"; } || true
    bursts=''
}
trap 'stop_bursts; rm -rf -- "$scratch"' EXIT

# Keeps the core $1 busy for half of the time, in bursts of up to half a second that pass through memory.
start_bursts() {
    (
        trap exit TERM
        while true; do
            timeout "0.$((RANDOM % 5))$((RANDOM % 9 + 1))" \
                taskset -c "$1" dd if=/dev/zero of=/dev/null bs=16M status=none || true
            sleep "0.$((RANDOM % 5))$((RANDOM % 10))"
        done
    ) &
    bursts=$!
}

# If DEPENDENCE is set, each timed run stays busy for longer: by nothing at λ = 0.25, and by that share at λ = 2.
add_dependence() {
    awk 'NR == 1 { print "#include <stdlib.h>\n#include <string.h>" }
        /\*seconds = \(timing_now\(\) - start\)/ {
            print "const char *share = getenv(\"DEPENDENCE\"), *beta = strstr(job->model->parameters.text, \"beta=\");"
            print "const double more = share ? atof(share) * ((beta ? atof(beta + 5) : 4) - 1) / 7 : 0;"
            print "for (const double end = start + (1 + more) * (timing_now() - start); timing_now() < end;) continue;"
            found = 1
        }
        { print }
        END { exit !found }' "$root/cli/timing.c" >"$scratch/source/cli/timing.c" ||
        die "cli/timing.c has changed; patch another line in this script"
}

build() {
    echo "Building a copy" >&2
    mkdir "$scratch/source"
    git -C "$root" ls-files -z --cached --others --exclude-standard | tar -C "$root" -c --null -T - |
        tar -x -C "$scratch/source"
    add_dependence
    cmake -S "$scratch/source" -B "$scratch/build" >/dev/null
    cmake --build "$scratch/build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-${#cpus[@]}}" \
        --target phdae-nonlinearity-strength phdae-size-scaling phdae-report >/dev/null
}

# series TITLE EXPERIMENT RUNS prints a row of the table. A run counts with the worse verdict of its two solvers.
series() {
    local run verdict disturbed=0 out=$scratch/out
    local -A count=([holds]=0 [inconclusive]=0 [differs]=0)
    for ((run = 1; run <= $3; run++)); do
        rm -rf -- "$out"
        { "$bin/phdae-$2" --cpu "${cpus[-1]}" --out "$out" "${methods[@]}" && "$bin/phdae-report" "$out"; } \
            >"$scratch/log" 2>&1 || die "$2 failed: $(cat "$scratch/log")"
        for verdict in differs inconclusive holds ''; do
            ! grep -q "^$2,claim.*,$verdict\$" "$out/replication.csv" || break
        done
        [[ -n $verdict ]] || die "$2 gave no verdict"
        count[$verdict]=$((count[$verdict] + 1))
        ! grep -q 'machine was disturbed' "$out/README.md" || disturbed=$((disturbed + 1))
        echo "$1, $2, run $run: $verdict" >&2
    done
    echo "| $1 | \`$2\` | $3 | ${count[holds]} | ${count[inconclusive]} | ${count[differs]} | $disturbed |"
}

both_series() {
    series "$1" nonlinearity-strength "$runs"
    series "$1" size-scaling $(((runs + 2) / 4 + (runs < 2)))
}

mapfile -t cpus < <(taskset -cp $$ | sed 's/.*: //' | tr , '\n' | while IFS=- read -r first last; do
    seq "$first" "${last:-$first}"
done)
((${#cpus[@]} > 1)) || die "this needs two cores"
build
{
    # shellcheck disable=SC2016
    echo '| Machine | Experiment | Runs | `holds` | `inconclusive` | `differs` | Said to be disturbed |'
    echo '| --- | --- | ---: | ---: | ---: | ---: | ---: |'
    both_series Quiet
    DEPENDENCE=0.4 series 'Quiet, with 40 % dependence on λ' nonlinearity-strength "$runs"
    start_bursts "${cpus[-1]}"
    both_series 'Bursts on the pinned core'
    stop_bursts
    start_bursts "${cpus[-2]}"
    both_series 'Bursts on another core'
    stop_bursts
} >"$scratch/table"
cat "$scratch/table"
