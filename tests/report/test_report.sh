#!/usr/bin/env bash
set -euo pipefail
# shellcheck source-path=SCRIPTDIR source=fixtures.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/fixtures.sh"

# The paper's own numbers match, and what did not run is said.
solver_work good 5953
exits 0 report good
[[ $(grep -c ',match$' good/replication.csv) == 34 ]] || fail "17 numbers should match with each of two solvers"
has good/README.md 'The 17 deterministic numbers that were measured match the paper.'
has good/index.html 'Not run:</strong> order-study,'
has good/tables/solver-work.tex 'midpoint-simple & paper & 5.95 & 6953 & 1 & 1 & 5953'
has good/tables/solver-work.tex '\resizebox{\ifdim\width>\linewidth'
has good/tables/solver-work.tex '\begin{tabular}[b]{@{}r@{}}'
lacks_line good/replication.csv ',holds$'
lacks_line good/targets.csv ',met$'

# A doctored number fails the run, and so does a run that is not there.
solver_work doctored 6000
exits 1 report doctored
has doctored/replication.csv 'method=midpoint-simple solves (klu),5953,6000,mismatch'
has doctored/index.html '6000 (!)'
has doctored/index.html '<td class="word">–</td></tr>' # aligned with the verdicts
solver_work short 5953
sed -i '$d' short/solver-work/runs.csv
exits 1 report short

# Equal counts on a smaller chain say nothing about the paper's.
solver_work quick 5953 256 true
exits 0 report quick
lacks_line quick/replication.csv ',match$'
lacks quick/README.md 'match the paper'

# Damaged and missing files.
exits 2 report nowhere
solver_work cut 5953
truncate -s -3 cut/solver-work/runs.csv
exits 2 report cut
has log 'runs.csv: row 9 is cut short'

# Two folders compared.
exits 0 report good --compare good
has_line log ' [1-9][0-9]* compared, 0 disagree'
exits 1 report good --compare doctored
has good/comparison.md '5953 here, 6000 there'
exits 2 report good --compare quick

# A claim is judged for each solver. At the error 1e-4, a curve takes 10 times its coarsest time.
experiment claims/matched-accuracy
for solver in klu condensed; do
    same=("group=$solver" "linear=$solver" N=2048)
    curve 2 "${same[@]}" method=eop2
    curve 8 "${same[@]}" method=midpoint-full
    curve 6 "${same[@]}" method=midpoint-modified
    curve "$([[ $solver == klu ]] && echo 3 || echo 1)" "${same[@]}" method=midpoint-simple
done
# IDA counts in its fastest form, even if that is the stock one.
experiment claims/ida-comparison
echo run,aux_violation,passivity_violation,balance_defect,algebraic_defect,aux_gap,setups >"$folder/structure.csv"
for dt in 0.02 0.01 0.005 0.0025 0.00125; do
    row group=condensed N=8192 method=eop2 "dt=$dt" state_error=1e-5 energy_error=1e-5 seconds=6
done
same=(N=8192 state_error=1e-6 energy_error=1e-6)
row "${same[@]}" group=condensed method=ida max_order=5 seconds=12
row "${same[@]}" group=stock method=ida-stock max_order=5 seconds=3
row "${same[@]}" group=condensed method=ida max_order=2 seconds=24
row N=8192 state_error=2e-5 energy_error=2e-5 group=condensed method=ida max_order=2 seconds=6
# Rivals count at their best setting, eop only at its default.
experiment claims/work-precision
echo run,group,model,method,dt,state_error,energy_error,state_order,energy_order >"$folder/orders.csv"
curve 2 N=8192 group=precision method=eop
curve 1 N=8192 group=precision-loose method=eop
curve 9 N=8192 group=precision method=ida
curve 5 N=8192 group=precision-loose method=ida
curve 1.6 N=8192 group=precision method=dop853
# Against an explicit method whose step is limited, and so more accurate than asked, its fastest run counts.
experiment claims/stiffness
echo run,eta >"$folder/viscosity.csv"
echo run,method,t,H,gap >"$folder/series.csv"
same=(group=large N=8192 "parameters=N=8192 eta=0.001")
row "${same[@]}" method=eop state_error=1e-5 seconds=2
row "${same[@]}" method=dop853 state_error=1e-7 seconds=40
row "${same[@]}" method=dop853 state_error=1e-9 seconds=41
exits 1 report claims # the errors of eop2 are not the paper's
has_line claims/replication.csv 'state_error=1.0e-4 eop2:seconds \(klu\),0.859,(20|20.00000000.*|19.99999999.*),informative'
has_line claims/replication.csv 'matched accuracy \(klu\).*,1.40 to 10.1,1.50 to 4.00,holds'
has_line claims/replication.csv 'matched accuracy \(condensed\).*,0.500 to 4.00,differs'
has_line claims/replication.csv 'IDA at order 5.*,1.15 to 10.9,2.00.*,holds'
has_line claims/replication.csv 'IDA at order 2.*,0.250.*,differs'
has claims/tables/targets.md 'IDA at state error 1.6e-6 | ≥ 3 | 2.50 | missed |'
has claims/tables/targets.md 'IDA at state error 6.47e-6 | ≥ 2 | 2.50 | met |'
has claims/tables/targets.md 'dop853 at state error 1.6e-6 | ≤ 1.5 | 1.25 | met |'
has claims/tables/targets.md 'eop2 at state error 1.6e-6 | ≥ 8 | – | missed |'
has claims/tables/targets.md 'η = 0.001 at state error 1e-5 | ≥ 15 | 20.0 | met |'
has claims/index.html 'at state error <span>1.6e-6</span></td>'
lacks_line claims/index.html 'alt="[^"]*<span'
has claims/tables/stiffness.md '| 0.001 | 8192 | eop | 20.0 |'
has claims/README.md 'is dop853 from 1e-3 to 1e-8. At 1e-6, IDA takes 2.50 times'

# strength FOLDER TIMINGS TIMINGS_AT_2: eop2 on klu at the four strengths, of which the last differs.
strength() {
    local lambda timings
    experiment "$1/nonlinearity-strength"
    sed -i '1a\  "methods": "eop2",' "$folder/environment.json"
    echo run,lambda >"$folder/strength.csv"
    for lambda in 0.25 0.5 1 2; do
        timings=$2
        [[ $lambda != 2 ]] || timings=$3
        row N=2048 method=eop2 linear=klu solves=1000 "seconds=${timings%%[ ,]*}" "timings=$timings"
        echo "$count,$lambda" >>"$folder/strength.csv"
    done
    exits 0 report "$1"
}
verdict_is() { has_line "$1/replication.csv" "independent of λ \(klu\).*,$2\$"; }

# A verdict needs its whole interval, from samples that nothing disturbed.
steady='11 11.1 10.9 11 11.1 10.9 11 11 11.1 10.9 11 11'
strength level "$steady" '12 12 12 12.1 12 12 12.1 12 30 12 12 12'
verdict_is level 1.10,holds
has level/tables/nonlinearity.md 'counts match'
strength steep "$steady" '15.4 15.5 15.3 15.4 15.5 15.3 11 15.4 15.5 15.3 15.4 15.4'
verdict_is steep 1.40,differs
strength scattered '11 11 11' '19 11 19'
verdict_is scattered 1.73,inconclusive
strength spoiled '11 11 11' '19,1 19,1 19,1'
verdict_is spoiled 1.73,inconclusive
strength drifting '11 22 11 33 11 22' '11 22 11 33 11 22' # all of a round slow down alike
verdict_is drifting 1.00,holds

# The top of the page tells of a disturbed machine, of different processors and of lost parts.
lacks level/README.md 'was disturbed'
lacks level/README.md 'different processors'
sed -i '1a\  "processor": "One",' level/nonlinearity-strength/environment.json
printf '{\n  "processor": "Two",\n  "disturbed": true\n}\n' >level/nonlinearity-strength/environment-b.json
echo 'c: timed out' >level/nonlinearity-strength/partial.txt
exits 0 report level
head level/README.md >top
has top 'was disturbed by other work during:** nonlinearity-strength'
has top 'different processors'
has top 'are missing:** c: timed out'

# A winner is named only beyond the noise.
experiment close/work-precision
echo run,group,model,method,dt,state_error,energy_error,state_order,energy_order >"$folder/orders.csv"
row group=precision method=eop state_error=1e-3 seconds=1 'timings=1 1.2 0.9 1 1.1 1'
row group=precision method=ida state_error=1e-3 seconds=1.1 'timings=1.1 1 1.1 1.2 1.1 1.1'
row group=precision method=dop853 state_error=1e-3 seconds=1.5 'timings=1.5 1.4 1.5 1.5 1.6 1.5'
exits 0 report close
has close/tables/work-precision-chain.md '| 1e-3 | eop ≈ ida |'

# The collection: a failure shows as one, and a mean says when it lacks a model. At 1e-6 a curve takes 100 times its
# coarsest time.
experiment many/collection
for entry in 'boost 2 1 2' 'grid 15 1 8' 'toda 2000 4 2'; do
    read -r model unknowns eop ida <<<"$entry"
    same=(group=collection "model=$model" "unknowns=$unknowns")
    curve "$eop" "${same[@]}" method=eop
    curve 90 "${same[@]}" method=ida
    curve "$ida" "${same[@]}" method=ida-stock
done
curve 3 group=collection model=boost unknowns=2 method=dop853
row group=collection model=grid unknowns=15 method=dop853 status=failed 'message=given up at t = 1'
row group=collection model=toda unknowns=2000 method=dop853 status=failed message=singular
exits 0 report many
has many/tables/collection.md '| grid | 15 | 1e-6 | eop | 8.00 | 8.00 | 100 [5] | 800 [5] | cut off |'
has many/tables/collection.md '| toda | 2000 | 1e-4 | ida | 0.500 | 0.500 | 40.0 [5] | 20.0 [5] | fails |'
has many/tables/collection.md '| Small models | – | – | time over the best | – | – | 1.0 | 4.0 | 3.0 (1/2) |'
has many/figures/collection.svg 'cut off'
has many/README.md 'Of 3 models, eop is the fastest method on 2.'
lacks many/README.md 'The default, auto'

# With auto among them, its figure leads. A model on which it has no time is not passed over in silence.
curve 0.5 group=collection model=boost unknowns=2 method=auto
curve 0.5 group=collection model=grid unknowns=15 method=auto
row group=collection model=toda unknowns=2000 method=auto status=failed message=singular
exits 0 report many
has many/README.md 'The default, auto, is 8.00 times as fast as IDA (range 4.00 to 16.0).'
has many/README.md 'eop is 2.00 times as fast (range 0.500 to 8.00).'
has many/README.md 'It covers the 2 of 3 models on which both have a time. auto falls short of the error on 1.'
has many/tables/collection.md '| grid | 15 | 1e-6 | auto | 8.00 | 8.00 | 100 [5] | 800 [5] | cut off | 50.0 [5] | 16.0 | 16.0 |'
has many/figures/collection-grid-state.svg 'rgb(204,  51,  17)'

# A small quantity has its power of ten in the axis label.
experiment small/energy-fidelity true
row method=eop2
printf '%s\n' run,method,t,H,gap 1,eop2,0,1,0 1,eop2,1,2,-3.5e-5 >"$folder/series.csv"
exits 0 report small
has small/figures/energy-fidelity-gap.svg 'in units of 10'
lacks small/figures/energy-fidelity-gap.svg 'e-05'
lacks small/figures/energy-fidelity-energy.svg 'in units of'

# A user's names stay plain text, and the user's model is not compared with the paper.
# shellcheck disable=SC2016
name='a "b" `touch ran` <i>&x_1 $(touch ran) \n {%}'\''.so'
experiment "$name/order-study" false true
echo name,quantity,value >"$folder/parameters.csv"
echo run,group,model,method,dt,state_error,energy_error,state_order,energy_order >"$folder/orders.csv"
echo 1,orders,m,eop2,0.1,1e-2,1e-2,2,2 >>"$folder/orders.csv"
row "model=\"${name//\"/\"\"}\"" unknowns=3 method=eop2 dt=0.1 state_error=1e-2 energy_error=1e-2
exits 0 report "$name"
[[ -z $(find . "$bin/../share" -name ran) ]] || fail "a name was run as a command"
# shellcheck disable=SC2016
{
    has "$name/index.html" 'a &#34;b&#34; `touch ran` &#60;i&#62;&#38;x_1 $(touch ran) \n {%}&#39;.so'
    has "$name/README.md" 'a "b" \`touch ran\` \<i\>\&x\_1 \$(touch ran) \\n {%}'
    has "$name/tables/order-study-orders.tex" '\textless{}i\textgreater{}\&x\_1 \$(touch ran) \textbackslash{}n \{\%\}'
}
lacks "$name/index.html" '<i>'
lacks "$name/index.html" 'Not run:'
lacks_line "$name/replication.csv" ',match$'
has "$name/figures/order-study-state.pdf" '%PDF'
has "$name/figures/order-study-state.svg" 'Relative state error'

# A remade report clears away its own figures and tables that it no longer shows, and nobody else's.
cp -R -- "$name/order-study" good/
exits 0 report good
has good/figures/order-study-state.svg '<svg'
echo mine >good/figures/order-study-mine.svg
rm -r good/order-study
exits 0 report good
[[ $(echo good/*/order-study*) == good/figures/order-study-mine.svg ]] || fail "left: $(echo good/*/order-study*)"
has good/tables/solver-work.md midpoint-simple
has good/tables/comparison-numbers.md solver-work

# A warning from gnuplot is a failure, and replaces no figure.
mkdir noisy
printf '#!/bin/sh\necho "warning: no such column" >&2\n' >noisy/gnuplot
chmod +x noisy/gnuplot
PATH=$PWD/noisy:$PATH exits 1 report "$name"
has log 'warning: no such column'
has "$name/figures/order-study-state.svg" 'Relative state error'
