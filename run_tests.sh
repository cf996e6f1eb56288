#!/usr/bin/env bash
set -euo pipefail

if [[ ${1-} == --help || ${1-} == -h ]]; then
    cat <<'USAGE'
Usage: ./run_tests.sh [CTEST_OPTION...]

Installs missing packages, builds, and runs the tests. For example, -R simulate runs those whose names match.
The build is in build/, or in PHDAE_BUILD_DIR if that is set.
USAGE
    exit 0
fi

# shellcheck source-path=SCRIPTDIR source=scripts/setup.sh
source "$(dirname -- "${BASH_SOURCE[0]}")/scripts/setup.sh"

cd -- "$build"
ctest --output-on-failure --no-tests=error --parallel "$jobs" "$@" || exit 1
