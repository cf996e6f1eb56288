#!/usr/bin/env bash
# Stands in for sbatch, squeue and scancel, whichever it is called as. A job is a file $MOCK_SLURM/CLUSTER/ID that holds its
# state, and each cluster counts from 1. A job runs when squeue first sees it, unless $MOCK_STATE names one to stay in.
# sbatch takes the clusters of $SBATCH_CLUSTERS in turn, and refuses to have more than $MOCK_LIMIT jobs pending.
set -eu
shopt -s nullglob
program=${0##*/}
echo "$program $*" >>"$MOCK_SLURM/calls"
cluster=home ids=()
for word; do
    case $word in
    --clusters=*) cluster=${word#*=} ;;
    --jobs=*) IFS=, read -ra ids <<<"${word#*=}" ;;
    [0-9]*) ids+=("$word") ;;
    esac
done

mock_sbatch() {
    local names jobs=("$MOCK_SLURM"/*/*.sh) pending
    pending=$(cat /dev/null "$MOCK_SLURM"/*/*[0-9] | grep -c PENDING) || true
    if ((pending >= ${MOCK_LIMIT:-99})); then
        echo 'sbatch: error: AssocMaxSubmitJobLimit' >&2
        echo 'sbatch: error: Batch job submission failed: Job violates accounting/QOS policy' >&2
        exit 1
    fi
    IFS=, read -ra names <<<"${SBATCH_CLUSTERS:-home}"
    cluster=${names[${#jobs[@]} % ${#names[@]}]}
    mkdir -p -- "$MOCK_SLURM/$cluster"
    jobs=("$MOCK_SLURM/$cluster"/*[0-9])
    local id=$((${#jobs[@]} + 1))
    cp -- "${*: -1}" "$MOCK_SLURM/$cluster/$id.sh"
    echo "${MOCK_STATE:-PENDING}" >"$MOCK_SLURM/$cluster/$id"
    echo "$id${SBATCH_CLUSTERS:+;$cluster}"
}

mock_squeue() {
    local job
    [[ $cluster == home ]] || echo "CLUSTER: $cluster"
    ((${#ids[@]} == 0)) || return 0 # cancelled jobs are gone at once
    for job in "$MOCK_SLURM/$cluster"/*[0-9]; do
        if [[ $(<"$job") == PENDING ]]; then
            if bash "$job.sh"; then echo COMPLETED; else echo FAILED; fi >"$job"
        fi
        echo "${job##*/} $(<"$job") None"
    done
}

mock_scancel() {
    local id
    for id in "${ids[@]}"; do
        echo CANCELLED >"$MOCK_SLURM/$cluster/$id"
    done
}

"mock_$program" "$@"
