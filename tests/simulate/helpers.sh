# shellcheck shell=bash
# What the tests of phdae-simulate share. Each script is run as SCRIPT PROGRAM PLUGIN TEST, where PLUGIN is plugin.c built,
# and test_TEST is one of its functions.
# shellcheck disable=SC2016,SC2034 # the dollars in single quotes are awk's, and the scripts use the variables
set -euo pipefail
export LC_ALL=C

program=$1
plugin=$2
folder=$(mktemp -d)
trap 'rm -rf -- "$folder"' EXIT
cd "$folder"

methods=("eop1 --dt 0.0005" "eop2 --dt 0.001" "eop3 --dt 0.01" "eop4 --dt 0.01" "eop5 --dt 0.01" "eop --rtol 1e-8"
    "midpoint-full --dt 0.002" "midpoint-modified --dt 0.002" "midpoint-simple --dt 0.002" "ida --rtol 1e-8"
    "ida-stock --rtol 1e-8" "dop853 --rtol 1e-8" "radau --rtol 1e-8" "rodas --rtol 1e-8" "auto --rtol 1e-8")
small=(--model chain --set N=2)
eop2=(--method eop2 --dt 0.05)

fail() {
    echo "FAILED: $1" >&2
    echo "after: phdae-simulate $last" >&2
    cat err >&2
    exit 1
}

# exits STATUS ARGUMENT...: leaves the output in $into (default: out), and the errors in err.
exits() {
    local status=0
    last=${*:2}
    "$program" "${@:2}" >"${into:-out}" 2>err || status=$?
    ((status == $1)) || fail "exit $status, not $1"
}

says() {
    grep -qF -- "$1" err || fail "standard error lacks \"$1\""
}

refuses() {
    exits 2 "${@:2}"
    says "$1"
    [[ ! -s out ]] || fail "something was printed"
}

# A column that is missing gives nothing, on either side.
equal() {
    [[ -n $1 && $1 == "$2" ]] || fail "got \"$1\", not \"$2\""
}

near() {
    awk -v a="$1" -v b="$2" -v most="$3" 'BEGIN { exit !(a ~ /^-?[0-9]/ && a - b <= most && b - a <= most) }' ||
        fail "$1 is not within $3 of $2"
}

# column NAME [FILE]
column() {
    awk -F, -v name="$1" '{ sub(/\r$/, "") } NR == 1 { for (i = 1; i <= NF; i++) if ($i == name) c = i; next }
        c { print $c }' "${2:-out}"
}

final() {
    column "$@" | tail -n 1
}

# Some awks read NaN as 0, so it is refused in every column but r.
every_row() {
    awk -F, 'NR > 1 { for (i = 1; i <= NF; i++) if (i != 3 && $i !~ /^-?[0-9]/) exit 1 }' out || fail "a cell is no number"
    awk -F, "NR > 1 && !($1) { print; bad = 1 } END { exit bad || NR < 2 }" out >&2 || fail "not in every row: $1"
}

# matrix FILE COLUMNS VALUE...: two rows, given column by column.
matrix() {
    printf '%s\n' '%%MatrixMarket matrix array real general' "2 $2" "${@:3}" >"$1"
}

# x' = -z + u, 0 = x - z
make_lag() {
    mkdir lag
    matrix lag/E.mtx 2 1 0 0 0
    matrix lag/J.mtx 2 0 1 -1 0
    matrix lag/R.mtx 2 0 0 0 1
    matrix lag/B.mtx 1 1 0
}

# Runs the function $1 with each method in $method, and an error that it must keep within in $tolerance.
each_method() {
    local entry
    for entry in "${methods[@]}"; do
        read -ra method <<<"--method $entry"
        tolerance=1e-5
        [[ $entry != eop1* ]] || tolerance=1e-3
        "$1"
    done
}
