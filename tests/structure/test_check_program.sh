#!/usr/bin/env bash
# The output and exit status of phdae-check, whose path is the one argument.
set -euo pipefail
check=$1
data=$(dirname "$0")/data

# expect STATUS ARGUMENT... runs the program, and keeps what it printed for `saw`.
expect() {
    local status=0
    output=$("$check" "${@:2}" 2>&1) || status=$?
    if [[ $status != "$1" ]]; then
        printf 'phdae-check %s gave %s, not %s:\n%s\n' "${*:2}" "$status" "$1" "$output"
        exit 1
    fi
}

saw() {
    if ! grep -q -- "$1" <<<"$output"; then
        printf 'no "%s" in:\n%s\n' "$1" "$output"
        exit 1
    fi
}

expect 0 chain --set N=5
saw '^ok .*Jacobian'
expect 0 pendulum-ggl
saw '2 of them of index two'
expect 0 eddy
saw '^note .*power balance: .*needs du/dt'
saw '^skipped K not negative: the model gives H, but not K and y'
expect 0 "$data/transformer"
saw '3 differential and 2 algebraic'
saw 'note: E is singular only'
expect 1 "$data/transformer" --x0 "$data/inconsistent.txt"
saw '^FAULT .*x0 consistent'
expect 1 eddy --input <(echo 0,1) --t-end 0.01
saw '^FAULT .*x0 consistent'
expect 1 "$data/faulty"
saw '^ok .*J skew'
saw 'R.mtx: R must be symmetric, but R(3,1) = 0.5 and R(1,3) = 0'
saw '^FAULT .*index'
# 0 = u - z, beside a negative resistance that keeps the model from loading.
active=$(mktemp -d)
trap 'rm -rf -- "$active"' EXIT
for matrix in "E 2 1 0 0 0" "J 2 0 0 0 0" "R 2 -1 0 0 1" "B 1 0 1"; do
    read -ra words <<<"$matrix"
    printf '%s\n' '%%MatrixMarket matrix array real general' "2 ${words[1]}" "${words[@]:2}" >"$active/${words[0]}.mtx"
done
expect 1 "$active"
saw '^ok .*x0 consistent'
expect 1 "$active" --input <(echo 0,1)
saw '^FAULT .*x0 consistent'
expect 2 "$data/absent"
expect 2 chain --x0 "$data/inconsistent.txt"
expect 2 chain --set N=1
expect 2 chain stress
expect 2
