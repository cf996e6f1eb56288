#!/usr/bin/env bash
set -euo pipefail
checkout=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")/../.." && pwd)
# shellcheck source-path=SCRIPTDIR source=fixtures.sh
source "$checkout/tests/report/fixtures.sh"

# Bad usage is refused before anything is built.
export PHDAE_BUILD_DIR=$work/build
exits 2 "$checkout/run_all.sh" solver-works
has log "unknown experiment 'solver-works'"
exits 2 "$checkout/run_all.sh" --out
exits 2 "$checkout/run_all.sh" --compare nowhere
exits 0 "$checkout/run_all.sh" --version
has log "$(report --version | sed 's/phdae-report/run_all.sh/')"
[[ ! -e build ]] || fail "it built"

# The real script and report, beside drivers that fail or that copy the folder "next".
mkdir programs
cp -- "$bin/phdae-run-all" programs/
ln -s -- "$bin/phdae-report" programs/
ln -s -- "$bin/../share" share
printf '#!/bin/sh\nexit 1\n' >programs/phdae-order-study
# shellcheck disable=SC2016
printf '#!/bin/sh\ncp -R next/solver-work "$2"\n' >programs/phdae-solver-work
chmod +x programs/phdae-{order-study,solver-work}

out='my "results" & more'
solver_work next 5953
exits 1 programs/phdae-run-all --out "$out" order-study solver-work
has log 'failed: order-study'
has "$out/README.md" '**Failed:** order-study.'
has_line "$out/replication.csv" ',match$'

# The folder that a run replaces can be the one that it is compared with. Both counts are within 0.5 % of the paper's.
solver_work "$out" 5930
solver_work next 5980
exits 1 programs/phdae-run-all "--out=$out" --compare "$out" solver-work
has log '5980 here, 5930 there'
exits 0 programs/phdae-run-all --out "$out" --compare "$out" solver-work

# A comparison goes with the results that it spoke of.
has "$out/tables/comparison-numbers.md" solver-work
exits 0 programs/phdae-run-all --out "$out" solver-work
[[ -z $(find "$out" -name 'comparison*') ]] || fail "an old comparison is left"

# What a failed experiment leaves in place does not count as agreeing with itself.
cp programs/phdae-order-study programs/phdae-solver-work
exits 2 programs/phdae-run-all --out "$out" --compare "$out" solver-work
has "$out/comparison.md" '| solver-work | not compared |'
