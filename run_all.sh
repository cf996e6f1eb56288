#!/usr/bin/env bash
# Sets up, builds, runs the experiments and makes the report. See --help.
set -euo pipefail
root=$(CDPATH='' cd -- "$(dirname -- "$(readlink -f -- "${BASH_SOURCE[0]}")")" && pwd)

# shellcheck source-path=SCRIPTDIR source=bench/run-all.sh
source "$root/bench/run-all.sh"
version() { sed -n 's/^project(phdae VERSION \([0-9.]*\).*/\1/p' "$root/CMakeLists.txt"; }
read_experiments "$root/bench/experiments/experiments.csv"
parse_arguments "$root/results" "${PHDAE_BUILD_DIR:-$root/build}/quick" "$@"

# shellcheck source-path=SCRIPTDIR source=scripts/setup.sh
source "$root/scripts/setup.sh" --no-tests
run_experiments "$build/bin"
