#!/usr/bin/env bash
# Usage: tests/release/run.sh BUILD_DIR
# Checks that a finished build (without sanitizers) keeps what each release offered. python.sh does so for the package.
#
# Most of that is read from the release's own files. The rest is in the folder of the release that first offered it:
# added.sh has options and answers, and program.c calls the new functions.
# shellcheck source-path=SCRIPTDIR
set -euo pipefail
shopt -s inherit_errexit

if [[ $# -ne 1 || ! -f $1/CMakeCache.txt ]]; then
    echo "usage: $0 BUILD_DIR" >&2
    exit 2
fi
build=$(realpath "$1")
root=$(realpath "$(dirname "$0")/../..")
here=$root/tests/release
PATH=$build/bin:$PATH
# shellcheck source=../checks.sh
source "$root/tests/checks.sh"
# shellcheck source=releases.sh
source "$here/releases.sh"
# shellcheck source=library.sh
source "$here/library.sh"
# shellcheck source=commands.sh
source "$here/commands.sh"
# shellcheck source=results.sh
source "$here/results.sh"

programs=()
for release in "${releases[@]}"; do
    # A release builds on the folders of those before it.
    is_in_clone "$release" || exit 0
    unpack "$release" "$work/$release/old"
    cd "$work/$release"
    programs+=("$here/$release/program.c")

    echo "release $release: options, exit statuses and model files"
    # shellcheck source=/dev/null
    source "$here/$release/added.sh"
    echo "release $release: functions and structs"
    keeps_functions
    keeps_types
    echo "release $release: programs and plugins, built against its headers"
    runs_programs old/include "${programs[@]}"
    runs_examples
    runs_plugins
    echo "release $release: the drivers' files and columns"
    writes_its_files
    echo "release $release: its results, reported on and compared with"
    reports_on_its_results
    compares_with_its_results
    echo "release $release: its gate baseline"
    reads_its_baseline
done

echo "release: the same programs, built against today's headers"
runs_programs "$root/include" "${programs[@]}"
echo "release: passed"
