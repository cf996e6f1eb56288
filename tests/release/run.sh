#!/usr/bin/env bash
# Usage: tests/release/run.sh BUILD_DIR
# Checks that a finished build (without sanitizers) keeps what release 1.0 offered. The release comes from git's history.
set -euo pipefail

if [[ $# -ne 1 || ! -f $1/CMakeCache.txt ]]; then
    echo "usage: $0 BUILD_DIR" >&2
    exit 2
fi
release=042dc90
build=$(realpath "$1")
root=$(realpath "$(dirname "$0")/../..")
if ! git -C "$root" cat-file -e "$release^{commit}" 2>/dev/null; then
    echo "WARNING: THE PROMISES OF RELEASE 1.0 ARE NOT TESTED. Its commit $release is not in this clone, so a change that" \
        "breaks a user's program or files goes unseen. Run: git fetch --unshallow" >&2
    exit 0
fi
# shellcheck source-path=SCRIPTDIR source=../checks.sh
source "$root/tests/checks.sh"
mkdir old
git -C "$root" archive "$release" | tar -x -C old
PATH=$build/bin:$PATH
link=(-L "$build/lib" "-Wl,-rpath,$build/lib" -lphdae -lm)

# These structs are passed by value or in arrays, so they cannot grow. The others may, at their end.
closed_structs=('PhdaeMessage text' 'PhdaeEntry row column value' 'PhdaeMatrix entries count' 'PhdaeEnergy stored dissipation')
open_structs=(
    'PhdaeInputSpec size value data corners corner_count jumps jump_count'
    'PhdaeModelSpec size states ports E A B energy g g_pattern g_jacobian x0 input data destroy'
    'PhdaeSample t x y energy r port_work'
    'PhdaeOptions size method linear scheme t_start t_end dt rtol atol c0 newton_tol output_step input x0 observe note context max_order'
    'PhdaeStats size t c0 steps rejected residuals jacobians factorizations solves constraint_solves')
problem='model set input x0 t-end'
driver='out quick repeats cpu reference-rtol'
declare -A options=(
    [simulate]="$problem t-start method dt rtol atol max-order linear scheme c0 newton-tol output-step states stats plot"
    [check]='set x0' [report]=compare [run-all]='quick out compare' [timing-gate]='against out baseline cpu accept worker'
    [order-study]=$problem [structure-diagnostics]=$problem [work-precision]=$problem)
experiments=()
for file in old/results/*/runs.csv; do
    experiments+=("$(basename "${file%/*}")")
    options[${experiments[-1]}]+=" $driver"
done

# print_layout INCLUDE_DIR
print_layout() {
    local struct member numbers=(PHDAE_{OK,FAILED,BAD_INPUT,BAD_MODEL,NO_MEMORY,STOPPED}) number
    for struct in "${closed_structs[@]}"; do
        numbers+=("sizeof(${struct%% *})")
    done
    for struct in "${closed_structs[@]}" "${open_structs[@]}"; do
        for member in ${struct#* }; do
            numbers+=("offsetof(${struct%% *}, $member)" "sizeof(((${struct%% *} *)0)->$member)")
        done
    done
    {
        printf '#include <phdae/phdae.h>\n#include <stdio.h>\nint main(void) {\n'
        for number in "${numbers[@]}"; do
            printf 'printf("%s = %%ld\\n", (long)%s);\n' "$number" "$number"
        done
        echo '}'
    } | cc -x c - -I "$1" -o layout
    ./layout
}

# ends_near VALUE COMMAND... The value is an expression for awk, of the last column in the last row.
ends_near() {
    exits 0 "${@:2}"
    awk -F , "/^[0-9]/ { y = \$NF } END { e = y - ($1); exit !(y ~ /[0-9]/ && e * e < 1e-12) }" log ||
        fail "the end is not $1: $(tail -n 1 log)"
}

simulates_to() { ends_near "$1" phdae-simulate --method eop --rtol 1e-10 --model "${@:2}"; }

# The methods may have changed since, so a comparison may end with 1. It ends with 2 if it cannot read its files.
opens() { "$@" &>log || (($? == 1)) || fail "$(cat log)"; }

# keeps_columns OLD_FILE NEW_FILE
keeps_columns() {
    [[ -f $2 && $(head -n 1 "$2"), == "$(head -n 1 "$1")",* ]] || fail "$2 does not start with $(head -n 1 "$1")"
}

echo "release: functions and structs"
functions=$(grep -rhoE '^PHDAE_API [^(]*\(' old/include | grep -oE 'phdae_[a-z_]+' | grep -vx phdae_create_model)
nm --dynamic --defined-only "$build/lib/libphdae.so.1" >exported
for name in $functions; do
    has_line exported " T $name\$"
done
# A function declared twice must have one type.
{ echo '#include <phdae/phdae.h>' && awk '/^PHDAE_API/, /;/' old/include/phdae/*.h; } >declarations.c
exits 0 cc -fsyntax-only -I "$root/include" declarations.c
print_layout old/include >old.txt
print_layout "$root/include" >new.txt
diff old.txt new.txt || fail "a struct or a status has changed"

echo "release: a program, built against the old headers and against the new"
for headers in old/include "$root/include"; do
    exits 0 cc -O1 -Wall -Werror -I "$headers" "$root/tests/release/program.c" -o program "${link[@]}"
    exits 0 ./program
done

echo "release: its plugins and model files"
cc -O1 -shared -fPIC -I old/include old/examples/pendulum.c -o pendulum.so "${link[@]}"
cc -O1 -shared -fPIC -I old/include old/examples/transmission_line.c -o line.so
cc -O1 -I old/include old/examples/{pendulum.c,find_package/main.c} -o swing "${link[@]}"
ends_near 0.590534 ./swing # from classical Runge-Kutta with a step of 1e-4
# From the horizontal, the pendulum is at its fastest after three quarters of its period, gamma(1/4)^2 / sqrt(pi).
simulates_to 'sqrt(2)' ./pendulum.so --set damping=0 --set angle=1.5707963267948966 --t-end 5.562224031904116
has_line log '^t,H,r,y1$'
simulates_to -1.02 ./line.so --set N=4 --set a=0.02 --t-end 32 # at rest under one volt, the current is 1 + a
circuit=old/examples/floating_capacitor
simulates_to '(exp(-1.5) * (cos(1.5) + sin(1.5)) - exp(-2.5) * (cos(2.5) + sin(2.5))) / 2' $circuit --input $circuit/input.csv
printf '0,1\n' >one.csv
for kind in plain compressed; do # 2 a' = 3 b,  5 b' = -3 a - b / 2 + 7 u,  y = 7 b
    cp "old/tests/fuzz/corpus/mat/$kind" $kind.mat
    simulates_to '9.8 * exp(-0.25) * sin(5 * sqrt(0.8975)) / sqrt(0.8975)' $kind.mat --input one.csv
done
for model in ./pendulum.so ./line.so $circuit plain.mat old/tests/structure/data/transformer chain stress resistor; do
    exits 0 phdae-check "$model"
done
exits 1 phdae-check old/tests/structure/data/faulty

echo "release: options"
for name in "${!options[@]}"; do
    exits 0 "phdae-$name" --help
    for option in ${options[$name]} help version; do
        grep -qE -- "^  --$option( |\$)" log || fail "phdae-$name has lost --$option"
    done
done
for linear in band klu condensed; do
    exits 0 phdae-simulate --model chain --method eop2 --dt 0.05 --linear $linear --scheme published --states --stats stats.csv
done
has_line log '^t,H,r,y1,x1,.*,x253$'
keeps_columns old/results/solver-work/runs.csv stats.csv

echo "release: the drivers' files and columns"
opens phdae-run-all --quick --out new --compare old/results "${experiments[@]}"
has_line log '^Deterministic numbers: [1-9][0-9]* compared'
for name in "${experiments[@]}"; do
    for file in "old/results/$name"/*.csv; do
        keeps_columns "$file" "new/${file#old/results/}"
    done
    while read -r key; do
        has "new/$name/environment.json" "$key"
    done < <(grep -oE '^  "[a-z_]+":' "old/results/$name/environment.json")
done

echo "release: the report from its results"
mkdir stored
(cd old/results && cp -R "${experiments[@]}" ../../stored/)
exits 0 phdae-report stored
for file in old/results/{.,figures,tables}/*.*; do
    [[ -s stored/${file#old/results/} ]] || fail "the report lacks ${file#old/results/}"
    [[ $file != *.csv ]] || keeps_columns "$file" "stored/${file#old/results/}"
done
diff <(grep ',match$' old/results/replication.csv) <(grep -E ',match(,|$)' stored/replication.csv | sed 's/,match,.*/,match/') ||
    fail "the numbers that match the paper are not the same"

echo "release: its gate baseline"
opens phdae-timing-gate --baseline old/bench/gate/baseline.csv --out gate
has_line gate/gate.csv '^layer,case,quantity,ratio,low,high,allowed_low,allowed_high,verdict,note'
has_line gate/samples.csv '^attempt,round,case,seconds,other_seconds'
while read -r name; do
    has_line gate/gate.csv "^[12],$name,[^,]*,[0-9I]" # a ratio, which is Inf where the count was 0
done < <(sed '1d; /^about,/d; s/,.*//' old/bench/gate/baseline.csv | uniq)
echo "release: passed"
