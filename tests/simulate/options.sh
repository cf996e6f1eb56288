#!/usr/bin/env bash
# The options and the output of phdae-simulate.
# shellcheck disable=SC2016 # the dollars in single quotes are awk's
# shellcheck source-path=SCRIPTDIR source=helpers.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/helpers.sh"

test_columns() {
    exits 0 "${small[@]}" "${eop2[@]}" --c0 3
    equal "$(head -n 1 out)" t,H,r,y1
    equal "$(column t | wc -l)" 101
    equal "$(final t)" 5
    near "$(column r | sed -n 1p)" "$(awk -F, 'NR == 2 { printf "%.17g", $2 + 3 }' out)" 1e-14

    exits 0 --model resistor --method midpoint-full --dt 0.01 --states
    equal "$(head -n 1 out)" t,H,r,y1,x1,x2,x3
    every_row '$3 == "NaN" && NF == 7 && ($2 - ($5 ^ 2 + $6 ^ 2) / 2) ^ 2 < 1e-28'

    exits 0 --model resistor --method eop3 --dt 0.01 --t-end 2 --output-step 0.375 --states
    equal "$(column t | xargs)" "0 0.375 0.75 1.125 1.5 1.875 2"
    equal "$(column r | sed -n 2p)" NaN
    every_row '($6 - $7 - $7 ^ 3) ^ 2 < 1e-18'
}

test_stats() {
    exits 0 --model chain --set N=4 --set beta=2 --method eop1 --dt 0.05 --linear klu --c0 1 --stats stats.csv
    equal "$(wc -l <stats.csv)" 2
    local pair
    for pair in model=chain N=4 method=eop1 linear=klu dt=0.05 rtol=NaN c0=1 status=ok steps=100 solves=100 \
        factorizations=1 jacobians=0 state_error=NaN; do
        equal "$(final "${pair%=*}" stats.csv)" "${pair#*=}"
    done
    [[ $(final parameters stats.csv) == *beta=2* ]] || fail "the parameters lack beta=2"

    exits 0 "${small[@]}" --method eop --rtol 1e-6 --stats free.csv
    exits 0 "${small[@]}" --method eop --rtol 1e-6 --max-order 2 --stats low.csv
    exits 0 "${small[@]}" --method eop --rtol 1e-6 --atol 1e-3 --stats loose.csv
    equal "$(final max_order low.csv)" 2
    equal "$(final atol free.csv)" NaN
    equal "$(final atol loose.csv)" 0.001
    (($(final steps low.csv) > $(final steps free.csv))) || fail "--max-order has no effect"
    (($(final steps loose.csv) < $(final steps free.csv))) || fail "--atol has no effect"

    # The run that is timed prints nothing, and its work does not depend on the rows asked for.
    local method column test
    for method in auto eop ida dop853; do
        into=plain exits 0 "${small[@]}" --method "$method" --rtol 1e-6
        exits 0 "${small[@]}" --method "$method" --rtol 1e-6 --stats steps.csv
        cmp -s out plain || fail "--stats changes the table"
        equal "$(final steps steps.csv)" "$(($(wc -l <out) - 2))"
        exits 0 "${small[@]}" --method "$method" --rtol 1e-6 --output-step 0.01 --stats dense.csv
        for column in steps residuals solves constraint_solves; do
            equal "$(final $column dense.csv)" "$(final $column steps.csv)"
        done
        equal "$(final samples dense.csv)" 1
    done

    # One correction solves a linear model, whichever test ends the iteration.
    make_lag
    echo 1 1 >x0.txt
    for test in "" 1e-10; do
        exits 0 --model lag --x0 x0.txt --method midpoint-full ${test:+--newton-tol "$test"} --dt 0.1 --stats stats.csv
        equal "$(final mean_newton stats.csv) $(final max_newton stats.csv)" "1 1"
    done

    exits 1 --model chain --method eop5 --dt 0.1 --jacobian never --stats stats.csv
    equal "$(final status stats.csv)" failed
}

# resolves COLUMN=VALUE,... ARGUMENT...
resolves() {
    local pair
    exits 0 "${@:2}" --stats stats.csv
    for pair in ${1//,/ }; do
        equal "$(final "${pair%=*}" stats.csv)" "${pair#*=}"
    done
}

test_defaults() {
    into=named exits 0 --model pendulum --method auto --rtol 1e-6
    resolves method=auto,rtol=1e-06,energy=balance,eop_steps=0,radau_steps=0,rodas_steps=0 --model pendulum
    cmp -s out named || fail "the default is not auto at 1e-6"
    equal "$(final dop853_steps stats.csv)" "$(final steps stats.csv)"
    [[ $(head -n 1 stats.csv) == *,dop853_steps,eop_steps,radau_steps,rodas_steps ]] || fail "the counts are not last"

    resolves method=ida,rtol=1e-06,dop853_steps=0 "${small[@]}" --method IDA
    resolves method=eop2,rtol=NaN,scheme=guarded "${small[@]}" --method Eop2 --dt 0.05
    local option
    for option in scheme=guarded jacobian=auto c0=3 max-order=4 energy=auxiliary; do
        resolves method=eop,rtol=1e-06,scheme=guarded "${small[@]}" "--${option%=*}" "${option#*=}"
        equal "$(final eop_steps stats.csv)" "$(final steps stats.csv)"
    done
    resolves method=auto,energy=off "${small[@]}" --energy off
    refuses "does not apply to auto" "${small[@]}" --method auto --max-order 4
    exits 0 --help
    grep -q -- "--energy auxiliary select eop" out || fail "the help lacks the rule for eop's options"
    grep -q "^  auto .*rodas$" out || fail "the list of methods is cut short"
}

test_plot() {
    local name="it's \`a\` <plot> & more.svg"
    exits 0 "${small[@]}" "${eop2[@]}" --states
    into=plotted exits 0 "${small[@]}" "${eop2[@]}" --states --plot "$name"
    cmp -s out plotted || fail "--plot changes the table"
    grep -q '</svg>' "$name" || fail "the figure is not whole"
    exits 0 "${small[@]}" --method ida --rtol 1e-4 --t-end 0 --plot point.svg
    grep -q '</svg>' point.svg || fail "one row gives no figure"
}

# labels ARGUMENT...: plots that run, and leaves the figure's words in $labels.
labels() {
    exits 0 "$@" --method eop --rtol 1e-4 --plot run.svg
    labels=$(sed 's/<title>[^<]*//; s/<[^>]*>//g' run.svg | grep -x '\s*[A-Za-z][A-Za-z0-9, ]*' |
        grep -vi -e gnuplot -e 'Time t' | xargs)
}

# Versions of gnuplot write them in different orders.
has_labels() {
    equal "$(tr ' ' '\n' <<<"$labels" | sort | xargs)" "$(tr ' ' '\n' <<<"$1" | sort | xargs)"
}

test_plot_panels() {
    labels "${small[@]}" --states
    has_labels "Energy H Output y1"
    labels "${small[@]}" --balance
    has_labels "Energy H supplied dissipated defect Output y1"
    labels --model rigid-body
    has_labels "Energy H State x1 x2 x3"
    # The outputs and two of the sums are NaN here.
    labels --model eddy --t-end 1e-4 --balance
    has_labels "Energy H defect State x1 x2 x3 x4 x5 x6 x7 x8"
    labels --model "$plugin" --balance
    has_labels "State x1 x2"
    labels --model "$plugin" --t-end 0
    has_labels "State x1 x2"
}

step_limits() {
    exits 1 --model lag "${method[@]}" --x0 x0.txt --max-steps 3 --stats stats.csv
    says --max-steps
    equal "$(final steps stats.csv) $(final status stats.csv)" "3 failed"
    if [[ ${method[2]} == --dt ]]; then
        refuses --max-step --model lag "${method[@]}" --max-step 0.01
    else
        exits 0 --model lag "${method[@]}" --x0 x0.txt --max-step 0.01
        column t | awk '$1 - t > 0.01 + 1e-12 { exit 1 } { t = $1 }' || fail "a step is longer than --max-step"
        equal "$(final t)" 5
    fi
}

test_step_limits() {
    make_lag
    echo 1 1 >x0.txt
    each_method step_limits
    exits 0 --model lag --method eop1 --dt 0.5 --max-steps 10
    exits 1 --model lag --method eop1 --dt 0.5 --max-steps 9
}

test_absolute_tolerance() {
    make_lag
    echo 1e-9 1e-9 >x0.txt
    echo 1e-9 1e-9 >true.txt
    echo 1e-2 1e-2 >large.txt
    local name run
    for name in auto eop ida dop853 radau rodas; do
        run=(--model lag --x0 x0.txt --t-end 1 --states --method "$name" --rtol 1e-8)
        exits 0 "${run[@]}"
        near "$(final x1)" 3.678794e-10 1e-15
        exits 0 "${run[@]}" --nominal true.txt --stats true.csv
        near "$(final x1)" 3.678794e-10 1e-15
        exits 0 "${run[@]}" --nominal large.txt --stats large.csv
        (($(final steps large.csv) < $(final steps true.csv))) || fail "--nominal has no effect"
        exits 0 "${run[@]}" --atol 1e-18
        [[ ! -s err ]] || fail "a small --atol draws a note"
        exits 0 "${run[@]}" --atol 1e-8
        says "the error was not controlled"
    done
    refuses "give one" "${run[@]}" --nominal true.txt --atol 1e-18
    refuses --nominal "${run[@]}" --nominal true.txt --stats true.txt
    echo 1 0 >zero.txt
    refuses nominal "${run[@]}" --nominal zero.txt
    echo 1 1 1 >long.txt
    refuses long.txt "${run[@]}" --nominal long.txt
}

test_tolerance_list() {
    make_lag
    echo 1 1 >x0.txt
    echo 1e-3 1e-3 >each.txt
    local name run value
    for name in auto eop ida ida-stock dop853 radau rodas; do
        run=(--model lag --x0 x0.txt --t-end 5 --states --method "$name" --rtol 1e-10)
        into=common.csv exits 0 "${run[@]}" --atol 1e-3
        for value in 1e-3,1e-3 "1e-3, 1e-3" each.txt; do
            exits 0 "${run[@]}" --atol "$value"
            cmp -s out common.csv || fail "it differs from one --atol"
        done
        exits 0 "${run[@]}" --atol 1e-12,1e-3
        near "$(final x1)" 0.006737946999 1e-9
        into=default.csv exits 0 "${run[@]}"
        exits 0 "${run[@]}" --atol 0,0
        cmp -s out default.csv || fail "zeros are not the default"
    done
    into=plain.csv exits 0 "${run[@]}" --atol 1e-9,1e-3
    for value in "[1e-9, 1e-3]" "1e-9 1e-3" "1e-9; 1e-3" "1d-9 ,1d-3"; do
        exits 0 "${run[@]}" --atol "$value"
        cmp -s out plain.csv || fail "it differs from the plain list"
    done
    echo 1e-3 1e3 >sizes,1.txt
    into=plain.csv exits 0 "${run[@]}" --nominal sizes,1.txt
    exits 0 "${run[@]}" --nominal 1e-3,1e3
    cmp -s out plain.csv || fail "it differs from the file"
    refuses "--nominal lists 1 number, but" "${run[@]}" --nominal 1
    refuses "'1,5' for x1" "${run[@]}" --atol "1,5;2,5"
    refuses "lists 3 numbers, but the model has 2 states" "${run[@]}" --atol 1,1,1
    for value in -1 NaN inf 1e-2x ""; do
        refuses "--atol gives '$value' for x2" "${run[@]}" --atol "1,$value"
        refuses "--atol gives '$value' for x1" "${run[@]}" --atol "$value,1"
        refuses --atol "${run[@]}" --atol "$value"
    done
    refuses "or a file, not 'absent.txt'" "${run[@]}" --atol absent.txt
    echo 1 -1 >negative.txt
    refuses "--atol gives -1 for x2" "${run[@]}" --atol negative.txt
    echo 1 1 1 >long.txt
    refuses long.txt "${run[@]}" --atol long.txt
    refuses "the file of --atol" "${run[@]}" --atol each.txt --stats each.txt
    for value in 1,1 each.txt; do
        refuses "--atol and --nominal" "${run[@]}" --atol "$value" --nominal x0.txt
        refuses "--atol does not apply to eop2" --model lag "${eop2[@]}" --atol "$value"
    done
}

test_jacobian() {
    local run=(--model "$plugin" --method eop --rtol 1e-6 --states)
    exits 0 "${run[@]}" --stats auto.csv
    near "$(final x1)" 0.30151134 1e-5
    exits 0 "${run[@]}" --jacobian never --stats never.csv
    near "$(final x1)" 0.30151134 1e-5
    (($(final steps never.csv) > 5 * $(final steps auto.csv))) || fail "a Jacobian saves no steps"
    refuses ida "${small[@]}" --method ida --rtol 1e-6 --jacobian never
    refuses auto "${run[@]}" --jacobian always
}

# The rigid body is lossless.
test_energy() {
    local name drift
    for name in auto eop dop853 radau rodas; do
        exits 0 --model rigid-body --method "$name" --rtol 1e-3 --energy balance
        drift="(\$2 / $(column H | sed -n 1p) - 1) ^ 2"
        every_row "$drift < 1e-22"
        exits 0 --model rigid-body --method "$name" --rtol 1e-3 --energy off
        every_row "\$1 < 20 || $drift > 1e-16"
    done
    refuses "does not apply to ida" "${small[@]}" --method ida --rtol 1e-6 --energy balance
    refuses "does not apply to radau" "${small[@]}" --method radau --rtol 1e-6 --energy auxiliary
    refuses "gives its energy" --model "$plugin" --method eop --rtol 1e-6 --energy balance
    refuses auxiliary "${small[@]}" "${eop2[@]}" --energy exact
}

# With u = 1 from rest, x = z = 1 - exp(-t). By t = 1 the integral of u x is 1/e, and that of z^2 is 2/e - 1/2e^2 - 1/2.
balance() {
    exits 0 --model lag "${method[@]}" --input u.csv --t-end 1 --balance --states
    equal "$(head -n 1 out)" t,H,r,y1,x1,x2,supplied,dissipated,defect
    near "$(final supplied)" 0.367879 "$tolerance"
    near "$(final dissipated)" 0.168091 "$tolerance"
    near "$(final defect)" 0 "$tolerance"
    every_row 'NF == 9 && ($2 - $7 + $8 - $9) ^ 2 < 1e-24'
}

test_balance() {
    make_lag
    echo 0,1 >u.csv
    each_method balance
    exits 0 "${small[@]}" --method eop --rtol 1e-4 --balance
    equal "$(head -n 1 out)" t,H,r,y1,supplied,dissipated,defect
}

test_own_span() {
    exits 0 --model rigid-body --method eop --rtol 1e-3
    equal "$(final t)" 20
    exits 0 --model rigid-body --method eop --rtol 1e-3 --t-start 19
    equal "$(column t | sed -n '1p;$p' | xargs)" "19 20"
    exits 0 --model rigid-body --method eop --rtol 1e-3 --t-end 1
    equal "$(final t)" 1
    refuses --t-end --model rigid-body --method eop --rtol 1e-3 --t-start 21
}

test_folder_names() {
    local run=(--method eop --rtol 1e-3 --t-end 0 --states)
    make_lag
    mkdir pendulum
    cp -r lag chain
    cp -r lag ladder
    exits 0 --model ladder "${run[@]}"
    equal "$(head -n 1 out)" t,H,r,y1,x1,x2
    says "the folder ladder"
    exits 0 --model pendulum "${run[@]}"
    equal "$(final x1)" 2
    exits 0 --model chain --set N=2 "${run[@]}"
    equal "$(final x5)" 0
}

test_bad_usage() {
    local option value
    for value in 0 -1 1e-2x NaN inf ""; do
        refuses --dt "${small[@]}" --method eop2 --dt "$value"
        refuses --rtol "${small[@]}" --method eop --rtol "$value"
    done
    for option in --atol --c0 --output-step --max-order --max-step --max-steps; do
        refuses "$option" "${small[@]}" --method eop --rtol 1e-4 "$option" 0
    done
    refuses --newton-tol "${small[@]}" --method midpoint-full --dt 0.1 --newton-tol 0
    refuses --max-order "${small[@]}" --method eop --rtol 1e-4 --max-order 6
    refuses --model "${eop2[@]}"
    refuses --method "${small[@]}" --dt 0.1
    refuses --dt "${small[@]}" --method eop2
    refuses --fast "${small[@]}" "${eop2[@]}" --fast
    refuses --t-end "${small[@]}" "${eop2[@]}" --t-start 2 --t-end 1
    refuses midpoint-full "${small[@]}" --method euler --dt 0.1
    refuses klu "${small[@]}" "${eop2[@]}" --linear magic
    refuses guarded "${small[@]}" "${eop2[@]}" --scheme best
    refuses chain --model rope "${eop2[@]}"
    refuses "N must be" --model chain --set N=1 "${eop2[@]}"
    refuses "N must be" --model chain --set N=1e12 "${eop2[@]}"
    refuses absent.csv "${small[@]}" "${eop2[@]}" --input absent.csv
    # A bad option is found before the model is looked at.
    refuses euler --model rope --method euler --dt 0.1
    refuses absent/stats.csv --model rope "${eop2[@]}" --stats absent/stats.csv
    refuses absent/plot.svg --model rope "${eop2[@]}" --plot absent/plot.svg
    refuses plot.doc --model rope "${eop2[@]}" --plot plot.doc
    refuses "$folder" --model rope "${eop2[@]}" --stats "$folder"
}

test_files_survive() {
    echo earlier >stats.csv
    refuses rope --model rope "${eop2[@]}" --stats stats.csv
    equal "$(cat stats.csv)" earlier
    printf '0,1\n' >u.csv
    refuses --input "${small[@]}" "${eop2[@]}" --input u.csv --stats ./u.csv
    equal "$(cat u.csv)" 0,1
    equal "$(echo *)" "err out stats.csv u.csv"
}

test_lost_output() {
    into=/dev/full exits 2 "${small[@]}" "${eop2[@]}" --t-end 0
    says "standard output"
    # Were the closed pipe not noticed, this would take hours.
    into=>(head -n 1 >/dev/null) exits 2 "${small[@]}" "${eop2[@]}" --t-end 1e9
    says "standard output"
}

# The rows are longer than a pipe holds, so the signal comes in the middle of one.
test_interrupt() {
    local status=0 header
    last="--model chain --states, with SIGTERM"
    mkfifo pipe
    "$program" --model chain --set N=40000 "${eop2[@]}" --t-end 1e9 --states >pipe 2>err &
    exec 3<pipe
    read -rN 100 header <&3
    kill -TERM $!
    { printf %s "$header" && cat <&3; } >out
    wait $! || status=$?
    equal "$status" 143
    equal "$(tail -c 1 out | wc -l)" 1
    equal "$(tail -n 1 out | tr -cd , | wc -c)" "$(head -n 1 out | tr -cd , | wc -c)"
    equal "$(sed -n 2p out | cut -d, -f1)" 0
}

"test_$3"
