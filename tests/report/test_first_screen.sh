#!/usr/bin/env bash
# What the report says before its contents, on results whose answers are known.
set -euo pipefail
# shellcheck source-path=SCRIPTDIR source=fixtures.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/fixtures.sh"

# before_figure FOLDER [STATUS] leaves what precedes the first figure, or else the contents, in the file "screen".
before_figure() {
    exits "${2:-0}" report "$1"
    sed -E '/^(!\[|## Contents)/,$d' "$1/README.md" >screen
}

# radau is the fastest twice, but only eop gets through all three models. A user's method is of no family.
solver_work all 5953
experiment all/collection
for model in boost grid toda; do
    same=(group=collection "model=$model" unknowns=9)
    curve 2 "${same[@]}" method=eop
    curve 16 "${same[@]}" method=ida
    [[ $model == toda ]] || curve 1 "${same[@]}" method=radau
done
curve 4 group=collection model=toda unknowns=9 method=ida-mine
row group=collection model=toda unknowns=9 method=radau status=failed 'message=refused: index two'
before_figure all
has screen 'The paper claims that'
has screen "eop is this project's extension"
has screen '**Did the paper replicate?** Its numbers do, as far as they were run.'
has screen 'know nothing of your model, eop. It reaches the error on 3 of 3 models, in 1.6 times'
has screen 'eop on 1, radau on 2;'
has screen 'AVF?** That takes the experiment long-time'
has all/README.md '**Your method, ida-mine,** reaches the error on 1 of 3 models, in 2.0 times'
has all/tables/collection.md '| toda | 9 | 1e-6 | eop | 8.00 | 8.00 | 200 [5] | 1600 [5] | refuses | 400 [5] |'
has all/figures/collection-toda-state.svg ida-mine

# Without Gauss and AVF, as in release 1.1, there is no verdict on them.
columns+=(energy)
experiment all/long-time
echo run,method,t,state_error,energy_drift >"$folder/drift.csv"
for model in pendulum rigid-body; do
    curve 2 "model=$model" method=eop energy=balance
    curve 3 "model=$model" method=eop energy=off
done
before_figure all
has screen 'AVF?** These results do not set our balance against Gauss or AVF.'
has screen 'saves time on 2 of 2 models'

# At the state error 1e-4 eop takes 20 s, and at the energy error 1e-8 it takes 2000 s.
row model=pendulum method=avf energy=off state_error=1e-5 energy_error=1e-13 seconds=100
row model=rigid-body method=gauss4 energy=off state_error=1e-5 energy_error=1e-13 seconds=5
before_figure all
has screen 'Only in part. At equal state error, Gauss or AVF beats us on rigid-body; our balance is faster on pendulum.'
has screen 'At equal energy error, Gauss or AVF beats us on pendulum, rigid-body.'
has all/README.md 'gauss4/off beats us, being 4.0 times as fast as eop/balance.'
has all/README.md 'avf/off beats us, being 20 times as fast as eop/balance.'

solver_work all 6000
before_figure all 1
has screen '**Did the paper replicate?** No. Mismatch in 1 of 17'

# One experiment leads with its own finding.
exits 0 "$bin/phdae-order-study" --out one --repeats 1
before_figure one
awk '/^[^#]/ && !/was disturbed/ { print; exit }' screen >first
has first '**Observed orders on chain, N = 64:** 1.00 for eop1, 2.00 for eop2'
lacks screen '0 are results'
