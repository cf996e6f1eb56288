#!/usr/bin/env bash
# Measures how often the timing gate raises a false alarm, and how often it catches a slowdown of 20 %.
set -euo pipefail
export LC_ALL=C

runs=${1:-10}
if (($# > 1)) || [[ ! $runs =~ ^[1-9][0-9]*$ ]]; then
    echo "Usage: scripts/gate-error-rates.sh [RUNS]   (in each of four series; 10 by default)" >&2
    exit 2
fi

# Where the slowdowns go, as FILE:FUNCTION.
declare -A site=([method]=solvers/methods/midpoint.c:attempt [kernel]=models/chain/condensed.c:solve_reduced)

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
scratch=$(mktemp -d)
busy=()

die() {
    echo "gate-error-rates: $1" >&2
    exit 2
}

stop_load() {
    ((${#busy[@]} == 0)) || kill "${busy[@]}"
    busy=()
}
trap 'stop_load; rm -rf -- "$scratch"' EXIT

# Keeps every core busy but the gate's, with work that passes through memory.
start_load() {
    local cpu
    for cpu in "${cpus[@]:0:${#cpus[@]}-1}"; do
        taskset -c "$cpu" dd if=/dev/zero of=/dev/null bs=64M status=none &
        busy+=($!)
    done
}

# Puts a delay at the top of the function in site[$1]. The variable DELAY_$1 sets its length, so that calibrating needs
# no rebuild. A chain of dependent operations takes the same time wherever the compiler places it.
add_delay() {
    local file=$scratch/slow/${site[$1]%:*} name=${site[$1]#*:}
    awk -v name="$name" -v variable="DELAY_$1" '
        NR == 1 { print "#include <stdlib.h>" }
        { print }
        /^[A-Za-z]/ { inside = $0 ~ "[ *]" name "\\(" }
        inside && $0 == "{" {
            print "static long delay = -1; static volatile unsigned long spun = 3;"
            print "if (delay < 0) delay = getenv(\"" variable "\") ? atol(getenv(\"" variable "\")) : 0;"
            print "if (delay > 0) { unsigned long s = spun; for (long i = 0; i < delay; i++) s = s * s + 1; spun = s; }"
            found = 1
        }
        END { exit !found }' "$file" >"$file.new" || die "${site[$1]} is gone; name another function in this script"
    mv -- "$file.new" "$file"
}

copy_source() {
    mkdir "$scratch/$1"
    git -C "$root" ls-files -z --cached --others --exclude-standard | tar -C "$root" -c --null -T - |
        tar -x -C "$scratch/$1"
}

build() {
    echo "Building the copy '$1'" >&2
    cmake -S "$scratch/$1" -B "$scratch/$1/build" >/dev/null
    cmake --build "$scratch/$1/build" --parallel "${#cpus[@]}" --target phdae-timing-gate >/dev/null
}

# Runs the gate of the copy $1 against the first copy. Sets $verdict, and $slowest and $slowdown (in per cent) to the
# case whose time grew most.
gate() {
    local status=0
    "$scratch/$1/build/bin/phdae-timing-gate" --cpu "${cpus[-1]}" --baseline "$scratch/baseline.csv" \
        --against "$scratch/first/build" --out "$scratch/out" >"$scratch/log" 2>&1 || status=$?
    ((status < 2)) || die "the gate is broken: $(cat "$scratch/log")"
    verdict=$(awk '/^Verdict:/ { print $2 }' "$scratch/log")
    read -r slowest slowdown < <(awk -F, '$1 == 3 && $4 > most { most = $4; name = $2 }
        END { printf "%s %.1f\n", name, 100 * (most - 1) }' "$scratch/out/gate.csv")
}

# Sets $delay so that the case that suffers most takes 20 % longer. No other case then gives the gate an easier task.
calibrate() {
    local try
    delay=200
    for try in {1..8}; do
        declare -x "DELAY_$1=$delay"
        gate slow
        echo "Calibrating the $1, try $try: a delay of $delay slows $slowest by $slowdown %" >&2
        awk -v s="$slowdown" 'BEGIN { exit !(s >= 19 && s <= 21) }' && return
        delay=$(awk -v d="$delay" -v s="$slowdown" 'BEGIN { printf "%d", d * 20 / (s > 4 ? s : 4) + 0.5 }')
    done
    die "the slowdown does not settle near 20 %; try again on a quieter machine"
}

# series TITLE COPY: adds a row to the table.
series() {
    local run start=$SECONDS slowdowns=()
    local -A count=([pass]=0 [inconclusive]=0 [regression]=0)
    for ((run = 1; run <= runs; run++)); do
        gate "$2"
        echo "$1, run $run of $runs: $verdict; $slowest is slower by $slowdown %" >&2
        count[$verdict]=$((count[$verdict] + 1))
        slowdowns+=("$slowdown")
    done
    mapfile -t slowdowns < <(printf '%s\n' "${slowdowns[@]}" | sort -g)
    table+=("$(printf '| %s | %s to %s %% | %d | %d | %d | %d |' "$1" "${slowdowns[0]}" "${slowdowns[-1]}" \
        "${count[pass]}" "${count[inconclusive]}" "${count[regression]}" $(((SECONDS - start + runs / 2) / runs)))")
    regressions=${count[regression]}
}

mapfile -t cpus < <(taskset -cp $$ | awk -F': ' '{ n = split($2, part, ",")
    for (i = 1; i <= n; i++) { m = split(part[i], ends, "-"); for (c = ends[1] + 0; c <= ends[m] + 0; c++) print c } }')
((${#cpus[@]} >= 2)) || die "two cores are needed"

for copy in first second slow; do
    copy_source "$copy"
done
add_delay method
add_delay kernel
for copy in first second slow; do
    build "$copy"
done
# A baseline of this very code, so that a stale one cannot raise the alarm in place of the slowdown.
"$scratch/first/build/bin/phdae-timing-gate" --cpu "${cpus[-1]}" --baseline "$scratch/baseline.csv" \
    --accept "$(git -C "$root" rev-parse HEAD)"

table=("| Series | Largest slowdown of a case | Pass | Inconclusive | Regression | Seconds a run |"
    "| --- | --- | ---: | ---: | ---: | ---: |")
failed=0
series "Identical builds, idle machine" second
((regressions == 0)) || failed=1
start_load
series "Identical builds, other cores busy" second
((regressions == 0)) || failed=1
stop_load
for kind in method kernel; do
    calibrate "$kind"
    export "DELAY_$kind=$delay"
    series "Delay in a $kind, \`${site[$kind]#*:}\`" slow
    unset "DELAY_$kind"
    ((10 * regressions >= 9 * runs)) || failed=1
done

printf '%s\n' "${table[@]}"
((failed == 0)) || echo "gate-error-rates: there was a false alarm, or over a tenth of the slowdowns were missed" >&2
exit "$failed"
