# shellcheck shell=bash
# Runs the experiments as Slurm jobs, for run-all.sh, which sources it.
#
# A job is named EXPERIMENT, or EXPERIMENT/MODEL. It works in a folder of its own under $stage, and its files reach $out
# only when all jobs of its experiment have ended. The controller alone is asked, since many clusters have no sacct.
# shellcheck disable=SC2154 # run-all.sh sets $out, $experiments, $options, $split and $scratch

declare -gA job_id=()  # of each job that is still waiting or running
declare -gA cause=()   # of each job that has failed
declare -gA jobs_of=() # each experiment that has not been collected, and its jobs in order

list_jobs() {
    local name=$1 parts
    jobs_of[$name]=$name
    [[ -n ${split[$name]} ]] || return 0
    parts=$("$stage/bin/phdae-$name" --list "${options[@]}") || refuse "phdae-$name cannot list its ${split[$name]}"
    jobs_of[$name]=$name/${parts//$'\n'/ $name/}
}

# Exclusive, because another job on the node would disturb the times.
submit() {
    local job=$1 name=${1%/*} folder=$stage/jobs/$1 words reply
    words=("$stage/bin/phdae-$name" --out . "${options[@]}")
    [[ $job == "$name" ]] || words+=("--${split[$name]}" "${job#*/}")
    mkdir -p -- "$folder"
    # The script opens its own log, since Slurm would take a % in the path for a pattern.
    printf '#!/usr/bin/env bash\ncd %q && exec%s &>log\n' "$folder" "$(printf ' %q' "${words[@]}")" >"$folder/job.sh"
    # An interrupt must not strike between the submission and the reply, or the job could not be cancelled.
    if reply=$(trap '' INT TERM HUP && sbatch --parsable --exclusive --nodes=1 --ntasks=1 --job-name="phdae-$job" \
        --output=/dev/null "$folder/job.sh"); then
        job_id[$job]=${reply%%;*}
        printf '== %s is job %s\n' "$job" "${job_id[$job]}" >&2
    else
        ((${#job_id[@]} > 0)) || refuse "Slurm refused the first job; check the SBATCH_* variables"
        cause[$job]='Slurm refused the job'
    fi
}

# job_ended JOB STATE. The state is empty if the controller has forgotten the job.
job_ended() {
    local job=$1 state=$2 folder=$stage/jobs/$1
    printf '== %s: %s\n' "$job" "${state:-ended}" >&2
    unset 'job_id[$job]'
    [[ ! -f $folder/log ]] || cat -- "$folder/log" >&2
    # A driver writes all of its files or none, and does so last.
    [[ $state == FAILED || ! -f $folder/${job%/*}/runs.csv ]] || return 0
    if [[ -z $state || $state == COMPLETED ]]; then
        state='ended without results'
    elif [[ $state == FAILED && -s $folder/log ]]; then
        state+=", $(tail -n 1 -- "$folder/log")"
    elif [[ $state == FAILED && -f $folder/log ]]; then
        state+=', with no message, as when the build is for another processor'
    elif [[ $state == FAILED ]]; then
        state+=' before it began, as when the node cannot see the folder of results'
    fi
    cause[$job]=$state
}

poll() {
    local queue job id state reason waiting=0 running=0 why='' now
    local -A states=() reasons=()
    # The controller may be restarting, and the jobs go on without it.
    queue=$(squeue --noheader --all --states=all --user="$UID" --format='%i %T %r') || return 0
    while read -r id state reason; do
        states[${id:-none}]=$state reasons[${id:-none}]=$reason
    done <<<"$queue"
    for job in "${!job_id[@]}"; do
        id=${job_id[$job]}
        case ${states[$id]-} in
        '' | COMPLETED | FAILED | CANCELLED | TIMEOUT | DEADLINE | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | PREEMPTED)
            job_ended "$job" "${states[$id]-}"
            ;;
        PENDING)
            ((++waiting))
            [[ ${reasons[$id]} =~ ^(None|Priority|Resources)$ ]] || why=" (${reasons[$id]})"
            ;;
        *) ((++running)) ;;
        esac
    done
    now="$running running, $waiting waiting$why"
    [[ $now == "${shown-}" || ${#job_id[@]} == 0 ]] || echo "== $now" >&2
    shown=$now
}

# join_parts FOLDER PART_FOLDER... Runs keep their numbers, which do not depend on the parts that ran beside them.
join_parts() {
    local joined=$1 part file
    mkdir -- "$joined"
    cp -- "$2/environment.json" "$joined/"
    for part in "${@:2}"; do
        for file in "$part"/*.csv; do
            [[ -f $joined/${file##*/} ]] || head -n 1 -- "$file" >"$joined/${file##*/}"
            tail -n +2 -- "$file" >>"$joined/${file##*/}"
        done
        cp -- "$part/environment.json" "$joined/environment-$(basename -- "${part%/*}").json"
    done
}

# Puts an experiment's files in their place, if all of its jobs have ended.
collect() {
    local name=$1 job causes='' parts=()
    for job in ${jobs_of[$name]}; do
        [[ -z ${job_id[$job]-} ]] || return 0
        [[ -z ${cause[$job]-} ]] || causes+="${causes:+; }${job#*/}: ${cause[$job]}"
        [[ -n ${cause[$job]-} ]] || parts+=("$stage/jobs/$job/$name")
    done
    unset 'jobs_of[$name]'
    if ((${#parts[@]} == 0)); then
        note_failure "$name" failed.txt "${causes#"$name: "}"
        return
    fi
    if [[ -n ${split[$name]} ]]; then
        join_parts "$stage/$name" "${parts[@]}"
        parts=("$stage/$name")
    fi
    if mkdir -p -- "$out/$name" && forget_earlier_run "$name" && mv -f -- "${parts[0]}"/* "$out/$name/"; then
        [[ -z $causes ]] || note_failure "$name" partial.txt "$causes"
    else
        keep_stage=true
        note_failure "$name" failed.txt "its folder cannot be written, so the results stay in ${parts[0]}"
    fi
}

collect_all() {
    local name
    for name in "${experiments[@]}"; do
        [[ -z ${jobs_of[$name]-} ]] || collect "$name"
    done
}

# A cancelled job writes in its folder until it has died.
wait_until_gone() {
    local IFS=, deadline=$((SECONDS + 10))
    while ((SECONDS < deadline)) && [[ -n $(squeue --noheader --jobs="${job_id[*]}" 2>/dev/null) ]]; do
        sleep 0.2
    done
}

# Runs however the script ends.
slurm_clean_up() {
    trap '' INT TERM HUP
    if ((${#job_id[@]} > 0)); then
        echo "== cancelling ${#job_id[@]} jobs" >&2 || true # the terminal may be gone
        scancel --quiet "${job_id[@]}" || echo "Cancel them yourself: scancel ${job_id[*]}" >&2 || true
        wait_until_gone
    fi
    $keep_stage || rm -rf -- "$stage"
}

# Signals are only noted here, so that they strike between steps and what has finished is kept.
stop_if_interrupted() {
    ((interrupted == 0)) || exit "$interrupted"
}

# Asks often at first, and twice a minute in a long run, to spare the controller.
wait_for_jobs() {
    local start=$SECONDS next
    while ((${#job_id[@]} > 0)); do
        next=$((SECONDS - start > 900 ? SECONDS + 30 : SECONDS + 1 + (SECONDS - start) / 30))
        while ((SECONDS < next && interrupted == 0)); do
            sleep 1 || true
        done
        poll
        collect_all
        stop_if_interrupted
    done
}

# run_on_slurm FOLDER_OF_PROGRAMS
run_on_slurm() {
    local name job
    # These would hide jobs from squeue or scancel, make sbatch wait, or run a job many times.
    unset "${!SQUEUE_@}" "${!SCANCEL_@}" SBATCH_WAIT SBATCH_ARRAY_INX
    [[ -z ${SBATCH_CLUSTERS-} ]] || export SLURM_CLUSTERS=$SBATCH_CLUSTERS
    interrupted=0 keep_stage=false
    trap 'interrupted=129' HUP
    trap 'interrupted=130' INT
    trap 'interrupted=143' TERM
    stage=$(mktemp -d -- "$out/.slurm-XXXXXX") || exit 2
    trap 'slurm_clean_up; rm -rf -- "$scratch"' EXIT

    # Copies, so that the nodes need to see $out alone, and a later build cannot change a job that is still waiting.
    mkdir -- "$stage"/{bin,share}
    cp -RL -- "$1/../share/phdae" "$stage/share/" || exit 2
    for name in "${experiments[@]}"; do
        cp -- "$1/phdae-$name" "$stage/bin/" || exit 2
        list_jobs "$name"
    done
    for name in "${experiments[@]}"; do
        for job in ${jobs_of[$name]}; do
            stop_if_interrupted
            submit "$job"
        done
    done
    wait_for_jobs
    exit_on_signals
}
