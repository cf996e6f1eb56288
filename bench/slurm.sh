# shellcheck shell=bash
# Runs the experiments as Slurm jobs, for run-all.sh, which sources it.
#
# A job is named EXPERIMENT, or EXPERIMENT/MODEL. It works in a folder of its own under $stage, and its files reach $out
# only when all jobs of its experiment have ended. The controller alone is asked, since many clusters have no sacct.
# shellcheck disable=SC2154 # run-all.sh sets $out, $experiments, $options, $lists, $split and $scratch

declare -gA job_id=()  # of each job that is still waiting or running
declare -gA cluster=() # of each such job, if sbatch named one; a number means another job on another cluster
declare -gA cause=()   # of each job that has failed
declare -gA jobs_of=() # each experiment that has not been collected, and its jobs in order
declare -gA lists      # run-all.sh fills it
unsubmitted=()         # the jobs that Slurm has not taken yet, in order

list_jobs() {
    local name=$1 parts
    jobs_of[$name]=$name
    [[ -n ${split[$name]} ]] || return 0
    parts=$("$stage/bin/phdae-$name" --list "${options[@]}") || refuse "phdae-$name cannot list its ${split[$name]}"
    jobs_of[$name]=$name/${parts//$'\n'/ $name/}
}

# on_cluster CLUSTER COMMAND ARGUMENT... An empty name is the local cluster.
on_cluster() { "$2" ${1:+"--clusters=$1"} "${@:3}"; }

# Puts a user's methods where the nodes see them, and points $lists there.
stage_methods() {
    local option item items count=0
    for option in "${!lists[@]}"; do
        IFS=, read -ra items <<<"${lists[$option]}"
        lists[$option]=''
        for item in "${items[@]}"; do
            if [[ $item == *.so ]]; then
                mkdir -p -- "$stage/methods/$((++count))"
                cp -- "$item" "$stage/methods/$count/" || exit 2
                item=methods/$count/${item##*/}
            fi
            lists[$option]+=${lists[$option]:+,}$item
        done
    done
}

write_script() {
    local job=$1 name=${1%/*} folder=$stage/jobs/$1 words option
    words=("$stage/bin/phdae-$name" --out . "${options[@]}")
    for option in "${!lists[@]}"; do words+=("$option" "${lists[$option]}"); done
    [[ $job == "$name" ]] || words+=("--${split[$name]}" "${job#*/}")
    mkdir -p -- "$folder"
    ln -s -- "$stage/methods" "$folder/methods" # a list could not hold a comma in the path of $stage
    # The script opens its own log, since Slurm would take a % in the path for a pattern.
    printf '#!/usr/bin/env bash\ncd %q && exec%s &>log\n' "$folder" "$(printf ' %q' "${words[@]}")" >"$folder/job.sh"
}

# Exclusive, because another job on the node would disturb the times. That gives all its cores, but not its memory.
# Fails if the job must wait for room under a limit on submitted jobs.
submit() {
    local job=$1 reply memory=(--mem=0)
    [[ -z ${SBATCH_MEM_PER_NODE-}${SBATCH_MEM_PER_CPU-}${SBATCH_MEM_PER_GPU-} ]] || memory=()
    # An interrupt must not strike between the submission and the reply, or the job could not be cancelled.
    if reply=$(trap '' INT TERM HUP && sbatch --parsable --exclusive "${memory[@]}" --nodes=1 --ntasks=1 \
        --job-name="phdae-$job" --output=/dev/null "$stage/jobs/$job/job.sh" 2>"$scratch/sbatch.log"); then
        IFS=';' read -r "job_id[$job]" "cluster[$job]" <<<"$reply"
        printf '== %s is job %s\n' "$job" "${reply/;/ on }" >&2
        any_taken=true
    elif grep -Eq '(Max|Grp)SubmitJob' -- "$scratch/sbatch.log"; then
        return 1
    else
        cause[$job]='Slurm refused the job'
    fi
    cat -- "$scratch/sbatch.log" >&2
    $any_taken || refuse "Slurm refused the first job; check the SBATCH_* variables"
}

submit_what_fits() {
    while ((${#unsubmitted[@]} > 0)); do
        stop_if_interrupted
        submit "${unsubmitted[0]}" || return 0
        unsubmitted=("${unsubmitted[@]:1}")
    done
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

# Adds to the caller's $queue the user's jobs on each cluster that has one of ours, as "STATE REASON" under "ID on CLUSTER".
read_queues() {
    local job name listing id rest
    local -A asked=()
    for job in "${!job_id[@]}"; do
        name=${cluster[$job]}
        [[ -z ${asked["on $name"]-} ]] || continue
        asked["on $name"]=true
        listing=$(on_cluster "$name" squeue --noheader --all --states=all --user="$UID" --format='%i %T %r') || return 1
        while read -r id rest; do
            queue["$id on $name"]=$rest
        done <<<"$listing"
    done
}

poll() {
    local job state reason waiting=0 running=0 why='' now
    local -A queue=()
    # The controller may be restarting, and the jobs go on without it.
    read_queues || return 0
    for job in "${!job_id[@]}"; do
        read -r state reason <<<"${queue["${job_id[$job]} on ${cluster[$job]}"]-}"
        case $state in
        '' | COMPLETED | FAILED | CANCELLED | TIMEOUT | DEADLINE | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | PREEMPTED)
            job_ended "$job" "$state"
            ;;
        REQUEUE_HOLD | SPECIAL_EXIT | RESV_DEL_HOLD) # nothing would release it
            on_cluster "${cluster[$job]}" scancel --quiet "${job_id[$job]}" || true
            job_ended "$job" "$state"
            ;;
        PENDING)
            ((++waiting))
            [[ $reason =~ ^(None|Priority|Resources)$ ]] || why=" ($reason)"
            ;;
        *) ((++running)) ;;
        esac
    done
    now="$running running, $waiting waiting$why"
    ((${#unsubmitted[@]} == 0)) || now+=", ${#unsubmitted[@]} held back by the limit on submitted jobs"
    [[ $now == "${shown-}" ]] || ! jobs_remain || echo "== $now" >&2
    shown=$now
}

jobs_remain() { ((${#job_id[@]} + ${#unsubmitted[@]} > 0)); }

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
        [[ -z ${job_id[$job]-} ]] && ! contains "$job" "${unsubmitted[@]}" || return 0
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
cancel_jobs() {
    local job name ids deadline=$((SECONDS + 10))
    local -A by_cluster=()
    for job in "${!job_id[@]}"; do
        by_cluster["on ${cluster[$job]}"]+=" ${job_id[$job]}"
    done
    for name in "${!by_cluster[@]}"; do
        read -ra ids <<<"${by_cluster[$name]}"
        name=${name#on }
        on_cluster "$name" scancel --quiet "${ids[@]}" ||
            echo "Cancel them yourself: scancel ${name:+--clusters=$name }${ids[*]}" >&2 || true
    done
    for name in "${!by_cluster[@]}"; do
        read -ra ids <<<"${by_cluster[$name]}"
        while ((SECONDS < deadline)) && any_queued "${name#on }" "${ids[@]}"; do
            sleep 0.2
        done
    done
}

# any_queued CLUSTER ID... With a cluster's name, squeue prints that even under --noheader.
any_queued() {
    local IFS=,
    [[ $'\n'$(on_cluster "$1" squeue --noheader --format=%i --jobs="${*:2}" 2>/dev/null) == *$'\n'[0-9]* ]]
}

# Runs however the script ends.
slurm_clean_up() {
    trap '' INT TERM HUP
    if ((${#job_id[@]} > 0)); then
        echo "== cancelling ${#job_id[@]} jobs" >&2 || true # the terminal may be gone
        cancel_jobs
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
    while jobs_remain; do
        next=$((SECONDS - start > 900 ? SECONDS + 30 : SECONDS + 1 + (SECONDS - start) / 30))
        while ((SECONDS < next && interrupted == 0)); do
            sleep 1 || true
        done
        poll
        collect_all
        submit_what_fits
        stop_if_interrupted
    done
}

# run_on_slurm FOLDER_OF_PROGRAMS
run_on_slurm() {
    local name job
    # These would hide jobs from squeue or scancel, make sbatch wait, or run a job many times.
    unset "${!SQUEUE_@}" "${!SCANCEL_@}" SBATCH_WAIT SBATCH_ARRAY_INX
    interrupted=0 keep_stage=false any_taken=false
    trap 'interrupted=129' HUP
    trap 'interrupted=130' INT
    trap 'interrupted=143' TERM
    stage=$(mktemp -d -- "$out/.slurm-XXXXXX") || exit 2
    trap 'slurm_clean_up; rm -rf -- "$scratch"' EXIT

    # Copies, so that the nodes need to see $out alone, and a later build cannot change a job that is still waiting.
    mkdir -- "$stage"/{bin,share,methods}
    stage_methods
    cp -RL -- "$1/../share/phdae" "$stage/share/" || exit 2
    for name in "${experiments[@]}"; do
        cp -- "$1/phdae-$name" "$stage/bin/" || exit 2
        list_jobs "$name"
    done
    for name in "${experiments[@]}"; do
        for job in ${jobs_of[$name]}; do
            write_script "$job"
            unsubmitted+=("$job")
        done
    done
    submit_what_fits
    wait_for_jobs
    collect_all
    exit_on_signals
}
