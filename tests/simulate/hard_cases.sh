#!/usr/bin/env bash
# Models and inputs that solvers get wrong, through phdae-simulate and under every method.
# shellcheck disable=SC2016 # the dollars in single quotes are awk's
# shellcheck source-path=SCRIPTDIR source=helpers.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/helpers.sh"

short_pulse() {
    exits 0 --model lag "${method[@]}" --input u.csv --t-end 2 --states
    near "$(final x1)" 0.377232 "$tolerance"
    equal "$(column t | grep -cx -e 1 -e 1.05)" 2
}

test_short_pulse() {
    make_lag
    printf '%s\n' t,u 1,0 1,20 1.05,20 1.05,0 >u.csv
    each_method short_pulse
}

inconsistent_start() {
    exits 0 --model lag "${method[@]}" --x0 x0.txt --t-end 1 --states
    [[ -s err ]] || fail "there is no note"
    near "$(column x2 | sed -n 1p)" 1 1e-12
    near "$(final x1)" 0.367879 "$tolerance"
}

test_inconsistent_start() {
    make_lag
    printf '1\n0\n' >x0.txt
    each_method inconsistent_start
}

forced_constraint() {
    exits 0 --model lag "${method[@]}" --input u.csv --t-end 2 --states
    near "$(final x1)" -0.632121 "$tolerance"
    near "$(final x2)" 0.367879 "$tolerance"
    every_row '$1 <= 1 || ($6 - exp(1 - $1)) ^ 2 < '"$tolerance ^ 2"
}

test_forced_constraint() {
    make_lag
    matrix lag/B.mtx 1 0 1
    printf '%s\n' 1,0 1,1 >u.csv
    each_method forced_constraint
}

scaled_mass() {
    exits 0 --model lag "${method[@]}" --x0 x0.txt --t-end 2 --states
    near "$(final x1)" 0.367879 "$tolerance"
}

test_scaled_mass() {
    make_lag
    matrix lag/E.mtx 2 2 0 0 0
    echo 1 1 >x0.txt
    each_method scaled_mass
}

higher_index() {
    local outcome=(refuses "index two")
    [[ ! ${method[1]} =~ ^(auto|eop|ida|radau|dop853)$ ]] || outcome=(exits 0)
    "${outcome[@]}" --model lag "${method[@]}"
    "${outcome[@]}" --model "$plugin" --set index=2 "${method[@]}"
    ! grep -q parameter err || fail "the setting was refused, and not the model"
}

test_higher_index() {
    make_lag
    matrix lag/J.mtx 2 0 -1 1 0
    rm lag/R.mtx
    each_method higher_index
}

# With u = t and x(2) = 1, the solution is x = t - 1.
late_start() {
    exits 0 --model lag "${method[@]}" --input u.csv --x0 x0.txt --t-start 2 --t-end 3.0001 --states
    equal "$(column t | sed -n '1p;$p' | xargs)" "2 3.0001"
    near "$(final x1)" 2.0001 "$tolerance"
    exits 0 --model lag "${method[@]}" --t-start 2 --t-end 2
    equal "$(column t)" 2
}

test_time_span() {
    make_lag
    echo 1 1 >x0.txt
    printf '%s\n' 0,0 10,10 >u.csv
    each_method late_start
    local name
    for name in eop1 eop2 midpoint-full; do
        exits 0 --model lag --method "$name" --dt 0.1 --t-end 0.3 --x0 x0.txt
        equal "$(column t | xargs)" "0 0.1 0.2 0.3"
    done
    exits 0 --model lag --method midpoint-full --dt 0.3 --t-end 1 --x0 x0.txt --states
    equal "$(final t)" 1
    near "$(final x1)" 0.367879 3e-3
}

"test_$3"
