#!/usr/bin/env bash
# Sweeps a rival's settings over the collection and the chain, one setting at a time.
#
#   scripts/rival-sweep.sh METHOD [NAME=VALUE[,NAME=VALUE...]]...
#
# A setting is a number that solvers/tuning.h #defines; without any, the method's usual trials are made. Each trial
# prints its time at equal error over that of the settings as they stand: the geometric mean, then each model's.
# Below 1 is better, and inf is a failed run. It builds a copy of the source in SWEEP_DIR (default: build/sweep).
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
copy=${SWEEP_DIR:-$root/build/sweep}
method=${1:-}
file=solvers/tuning.h

case $method in
ida)
    trials=(IDA_WORTHWHILE_GROWTH={1.7,2.5,4.0} IDA_MOST_GROWTH=5.0 IDA_LEAST_SHRINKING=0.9
        IDA_NEWTON_TOLERANCE={0.03,0.33} NEWTON_SLOW_RATE=0.03 NEWTON_WASTEFUL_RATE={0.0,0.05}
        IDA_STEPS_ON_TRUST={4,64} IDA_LEAST_MISMATCH={0.01,0.25} IDA_STEPS_HELD=0)
    ;;
radau)
    trials=(RADAU_SAFETY=0.7 NEWTON_WASTEFUL_RATE={0.01,0.1} RADAU_NEWTON_SHARE={0.3,3.0} RADAU_CALM_RATE={0.01,0.1}
        RADAU_AIMED_RATE={0.2,0.6})
    ;;
rodas)
    trials=(RODAS_SAFETY={0.65,0.85} RODAS_SOLVE_ACCURACY={3.0,100.0})
    ;;
dop853)
    trials=(DOP853_SAFETY={0.7,0.9})
    ;;
*)
    echo "usage: $0 ida|radau|rodas|dop853 [NAME=VALUE[,NAME=VALUE...]]..." >&2
    exit 2
    ;;
esac
(($# == 1)) || trials=("${@:2}")

# Builds the program with the given settings, and keeps it under the given name.
build() {
    local setting
    cp "$root/$file" "$copy/$file"
    for setting in ${2//,/ }; do
        grep -qE "^#define ${setting%%=*} +[0-9]" "$copy/$file" || {
            echo "$file has no setting ${setting%%=*}" >&2
            exit 2
        }
        sed -i -E "s/^(#define ${setting%%=*} +)[^ ]+/\1${setting#*=}/" "$copy/$file"
    done
    cmake --build "$copy/build" --target rival_work >/dev/null
    cp "$copy/build/tests/rivals/rival_work" "$copy/$1"
}

mkdir -p "$copy"
git -C "$root" ls-files -co --exclude-standard -z | (cd "$root" && xargs -0 cp -u --parents -t "$copy")
cmake -S "$copy" -B "$copy/build" >/dev/null
build standing ""
"$copy/standing" "$method" "$copy" | awk 'BEGIN { printf "%-32s  mean", "" } { printf " %6.6s", $1 } END { print "" }'
for trial in "${trials[@]}"; do
    build trial "$trial"
    # The machine's speed drifts, so the two take turns, and each model counts with its best round.
    for _ in 1 2 3; do
        "$copy/standing" "$method" "$copy" >"$copy/standing.txt"
        "$copy/trial" "$method" "$copy" >"$copy/trial.txt"
        paste "$copy/trial.txt" "$copy/standing.txt"
    done | awk -v trial="$trial" '
        !($1 in tried) { names[++models] = $1; tried[$1] = $2; standing[$1] = $4 }
        $2 == "inf" || $4 == "inf" { failed[$1] = 1; next }
        $2 < tried[$1] { tried[$1] = $2 }
        $4 < standing[$1] { standing[$1] = $4 }
        END {
            for (k = 1; k <= models; k++) {
                if (names[k] in failed) { row = row "    inf"; continue }
                ratio = tried[names[k]] / standing[names[k]]
                row = row sprintf(" %6.2f", ratio); sum += log(ratio); count++
            }
            printf "%-32s %5.3f%s\n", trial, exp(sum / count), row
        }'
done
