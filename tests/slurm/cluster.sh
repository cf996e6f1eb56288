# shellcheck shell=bash
# A Slurm cluster of one node, for tests only: it trusts whoever connects, so it listens on loopback alone.

PATH=$PATH:/usr/sbin
daemons=()

# Slurm listens on the address of the machine's name, whatever its configuration says.
loopback_address() {
    getent ahostsv4 "$(uname -n)" | awk 'NR == 1 && $1 ~ /^127\./ { print $1; found = 1 } END { exit !found }'
}

free_port() {
    local port=$((20000 + RANDOM % 10000))
    while [[ -n $(ss -Htan "sport = :$port") || $port == "${1-}" ]]; do
        ((++port))
    done
    echo "$port"
}

# eventually SECONDS COMMAND...
eventually() {
    local end=$((SECONDS + $1))
    until "${@:2}"; do
        ((SECONDS < end)) || return 1
        sleep 0.2
    done
}

node_is_idle() { [[ $(sinfo --noheader --format=%T 2>/dev/null) == idle ]]; }

queue_is_empty() {
    local queue
    queue=$(squeue --noheader) && [[ -z $queue ]]
}

# start_cluster FOLDER
start_cluster() {
    local address port listening
    address=$(loopback_address) || return 1
    port=$(free_port)
    mkdir -p -- "$1"/{state,spool}
    # On a real cluster these could send the test's jobs there.
    unset "${!SLURM_@}" "${!SBATCH_@}" "${!SQUEUE_@}" "${!SCANCEL_@}" "${!SINFO_@}"
    export SLURM_CONF=$1/slurm.conf
    cat >"$SLURM_CONF" <<CONF
ClusterName=test
SlurmctldHost=localhost($address)
SlurmctldPort=$port
SlurmdPort=$(free_port "$port")
CommunicationParameters=NoInAddrAny,NoCtldInAddrAny
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SchedulerParameters=batch_sched_delay=0,sched_interval=1,sched_min_interval=0
SlurmdParameters=config_overrides
StateSaveLocation=$1/state
SlurmdSpoolDir=$1/spool
SlurmctldPidFile=$1/slurmctld.pid
SlurmdPidFile=$1/slurmd.pid
NodeName=localhost NodeAddr=$address CPUs=2
PartitionName=main Nodes=localhost Default=YES
CONF
    # In sessions of their own, so that an interrupt leaves them there to cancel the jobs.
    setsid slurmctld -D &>"$1/slurmctld.log" &
    daemons+=($!)
    setsid slurmd -D -N localhost &>"$1/slurmd.log" &
    daemons+=($!)
    eventually 30 node_is_idle || {
        tail -- "$1"/*.log >&2
        return 1
    }
    listening=$(ss -Htlnp | grep -E "pid=(${daemons[0]}|${daemons[1]})," | awk '{ sub(/:[0-9]+$/, "", $4); print $4 }')
    [[ $listening == "$address"$'\n'"$address" ]]
}

stop_cluster() {
    ((${#daemons[@]} > 0)) || return 0
    { scancel --user="$UID" && eventually 30 queue_is_empty; } || true
    kill "${daemons[@]}" || true
    wait "${daemons[@]}" || true
    daemons=()
}
