#!/usr/bin/env bash
# Usage: tests/properties/finds-old-faults.sh BUILD_OF_RELEASE_1.1
# Shows that the property suite can fail: it must find four known faults of that release in generated models.
set -euo pipefail

if (($# != 1)) || [[ ! -e $1/lib/libphdae.so ]]; then
    echo "usage: $0 BUILD_OF_RELEASE_1.1, a folder that holds lib/libphdae.so" >&2
    exit 2
fi
library=$(realpath -- "$1/lib")
cd -- "$(dirname -- "${BASH_SOURCE[0]}")/../.."
work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
"${CC:-cc}" -std=c11 -O2 -D_XOPEN_SOURCE=700 -I. -Iinclude tests/properties/*.c tests/properties/kinds/*.c \
    tests/collection/circuit.c -L"$library" -lphdae -lcmocka -lm -o "$work/suite"

missed=0
# finds FAULT PATTERN FILTER... searches a range, since a new kind of model deals the seeds anew.
finds() {
    local status=0
    LD_LIBRARY_PATH=$library "$work/suite" 1 2000 "${@:3}" >"$work/log" || status=$?
    echo "$1:"
    if ((status != 1)) || ! grep -E -m 1 -- "$2" "$work/log"; then
        echo "NOT FOUND (exit status $status)"
        missed=1
    fi
}

finds "Differences make Robertson's kinetics blow up" '^wrong .*: differences, .*error [0-9.]+e\+' \
    --kind robertson --method eop
finds "Behind a tiny resistance, output between steps is far off" '^wrong .*error [0-9.]+e-0[12] between the steps' \
    --kind stiff-source --property output
finds "A start at rest away from the origin fails" '^failure .*at rest' \
    --kind hanging --property rest
finds "At a tight tolerance eop sticks at a low order" '^(failure|excess) .*(crawls|steps, against)' \
    --kind fput --method eop --property tolerance
exit "$missed"
