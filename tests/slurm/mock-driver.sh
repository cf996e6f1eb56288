#!/usr/bin/env bash
# Stands in for any driver. It copies the folder $MOCK_RESULTS/EXPERIMENT, or .../MODEL/EXPERIMENT, and fails if there is
# none. If it finds a file of that name instead, it never ends.
set -eu
name=${0##*/phdae-}
[[ -f ${0%/*}/../share/phdae/experiments.csv ]] # a real driver reads the files that ship beside it
if [[ $1 == --list ]]; then
    printf '%s\n' first broken last
    exit
fi
results=$MOCK_RESULTS/$name
[[ ${*: -2:1} != --models ]] || results=$MOCK_RESULTS/${*: -1}/$name
[[ ! -f $results ]] || exec sleep 600
[[ -d $results ]] || {
    echo "the mock broke down" >&2
    exit 1
}
cp -R -- "$results" "$2"
