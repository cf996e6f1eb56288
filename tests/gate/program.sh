#!/usr/bin/env bash
# Tests what phdae-timing-gate does before it reads a clock. Usage: program.sh PROGRAM BASELINE
set -euo pipefail

program=$1
baseline=$2
folder=$(mktemp -d)
trap 'rm -rf -- "$folder"' EXIT
cd "$folder"

# refused TEXT ARGUMENT...
refused() {
    local status=0
    "$program" "${@:2}" >log 2>&1 || status=$?
    if ((status != 2)) || ! grep -qF -- "$1" log; then
        echo "FAILED: ${*:2} should give exit 2 and \"$1\", but gave exit $status and:" >&2
        cat log >&2
        exit 1
    fi
}

broken() {
    rm -rf out
    refused "$@" --out out
    grep -q '^Verdict: broken' log
    grep -q ',broken,' out/gate.csv
    grep -q '^# Timing gate: broken' out/summary.md
}

broken absent.csv --baseline absent.csv
: >empty.csv
broken empty.csv --baseline empty.csv
head -n -1 "$baseline" >short.csv
broken truncated --baseline short.csv
head -c -2 "$baseline" >cut.csv
broken cut.csv --baseline cut.csv
broken nowhere/bin/phdae-timing-gate --against nowhere

refused "full hash" --baseline short.csv --accept HEAD
refused short.csv/out --out short.csv/out

# The requests that other commits' gates send.
printf '%s\n' 'chain N=4 eop2 klu 0.1 0' 'chain N=4 euler default 0.1 0' 'stress beta=1 ida default 0 0.001' chain |
    "$program" --worker >replies
[[ $(grep -nE '^[0-9][0-9.e-]*$' replies | cut -d: -f1 | xargs) == "1 3" ]]
[[ $(wc -l <replies) == 4 ]]
