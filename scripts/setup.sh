#!/usr/bin/env bash
# Usage: scripts/setup.sh [--no-tests]
# Installs missing packages, then configures and builds; exits with 2 if it cannot. It prints to standard error only.
# Run it, or source it to get $root (the checkout), $build (PHDAE_BUILD_DIR, or else $root/build) and $jobs as well.

root=$(CDPATH='' cd -- "$(dirname -- "${BASH_SOURCE[0]}")/.." && pwd)
build=${PHDAE_BUILD_DIR:-$root/build}
jobs=${CMAKE_BUILD_PARALLEL_LEVEL:-$(getconf _NPROCESSORS_ONLN)}

# shellcheck source-path=SCRIPTDIR source=packages.sh
source "$root/scripts/packages.sh"

require_packages gcc libc6-dev make cmake pkg-config git libsundials-dev libsuitesparse-dev libopenblas0 libhwloc-dev \
    libmatio-dev gnuplot-nox fonts-dejavu-core || exit 2
if [[ ${1-} == --no-tests ]]; then
    target=phdae_programs
else
    target=all
    require_packages libcmocka-dev || exit 2
fi

cmake -S "$root" -B "$build" --log-level=WARNING -DCMAKE_RULE_MESSAGES=OFF >&2 || exit 2
cmake --build "$build" --parallel "$jobs" --target "$target" >&2 || exit 2
