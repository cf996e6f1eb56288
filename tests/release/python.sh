#!/usr/bin/env bash
# Usage: tests/release/python.sh PYTHON
# Runs each release's Python tests, and through them its examples, on the package that this interpreter has installed.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail

if [[ $# -ne 1 || ! -x $1 ]]; then
    echo "usage: $0 PYTHON" >&2
    exit 2
fi
python=$(realpath --no-symlinks "$1") # the link is what selects a virtual environment
root=$(realpath "$(dirname "$0")/../..")
# shellcheck source=../checks.sh
source "$root/tests/checks.sh"
# shellcheck source=releases.sh
source "$root/tests/release/releases.sh"

tested=0
for release in "${releases[@]}"; do
    is_in_clone "$release" || exit 0
    unpack "$release" "$release"
    [[ -d $release/python ]] || continue
    echo "release $release: its Python tests and examples"
    rm -r "$release/python" # so that they cannot import the package that they were written for
    # Two of release 1.1's tests ask for the refusal of what is now taken: a backward span, and first_step.
    refusal='tests/python/test_solve.py::test_bad_arguments'
    (cd "$release" && "$python" -m pytest -q --deselect "${refusal}[given4-ValueError-not before]" \
        --deselect "${refusal}[given18-TypeError-first_step is not an option]")
    ((++tested))
done
((tested > 0)) || fail "no release has a Python package"
