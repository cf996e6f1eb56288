#!/usr/bin/env bash
# Usage: test_memory_limit.sh PHDAE_SIMULATE
# Under ulimit -v a run that would use the BLAS gives its answer and exits, with or without room for OpenBLAS's buffer.
set -euo pipefail
simulate=$1

# limited MEGABYTES THREADS ARGUMENT...: the timeout only ends a run that would spin for ever.
limited() (
    ulimit -v $(($1 * 1024))
    OPENBLAS_NUM_THREADS=$2 exec timeout 120 "$simulate" "${@:3}" 2>/dev/null
)

least=20
until limited "$least" 1 --version >/dev/null; do
    ((least += 20, least < 4000))
done 2>/dev/null

run=(--model flow --set N=24 --method ida --rtol 1e-3 --t-end 0.01 --output-step 1)
expected=$("$simulate" "${run[@]}" 2>/dev/null | tail -n 1 | cut -d, -f2)
for spare in 60 140 200; do
    if ! energy=$(limited $((least + spare)) 2 "${run[@]}" | tail -n 1 | cut -d, -f2) ||
        ! awk -v a="$energy" -v b="$expected" 'BEGIN { exit !(b > 1 && (a - b) ^ 2 < 1e-12) }'; then
        echo "with $spare MB to spare the run failed, or gave H = $energy and not $expected" >&2
        exit 1
    fi
done
