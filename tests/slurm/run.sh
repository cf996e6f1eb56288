#!/usr/bin/env bash
# Usage: tests/slurm/run.sh BUILD_DIR
# Tries run_all.sh --slurm on a real slurmctld and slurmd, which it starts and stops.
set -euo pipefail

if [[ $# -ne 1 || ! -f $1/CMakeCache.txt ]]; then
    echo "usage: $0 BUILD_DIR" >&2
    exit 2
fi
root=$(realpath "$(dirname "$0")/../..")
PHDAE_BUILD_DIR=$(realpath "$1")
export PHDAE_BUILD_DIR
# shellcheck source-path=SCRIPTDIR source=cluster.sh
source "$root/tests/slurm/cluster.sh"
if ! loopback_address >/dev/null; then
    echo "WARNING: SLURM IS NOT TESTED. This machine's name, $(uname -n), does not resolve to a loopback address, so the" \
        "test's daemons would listen on the network. In a container, pass --hostname localhost." >&2
    exit 0
fi
# shellcheck source-path=SCRIPTDIR source=../checks.sh
source "$root/tests/checks.sh"
run='' # the process of a run that is going on
trap '[[ -z $run ]] || ! kill "$run" || wait "$run" || true; stop_cluster; rm -rf -- "$work"' EXIT
start_cluster "$work/cluster" || fail "the cluster did not start on loopback alone"

is_running() { [[ -n $(squeue --noheader --states=running --name="phdae-$1") ]]; }
id_of() { squeue --noheader --name="phdae-$1" --format=%i; }

# start_run ARGUMENT... In a process group of its own, which can be signalled as a terminal would.
start_run() {
    set -m
    env --default-signal mock/bin/phdae-run-all --slurm "$@" &>log &
    run=$!
    set +m
}

run_exits() {
    local status=0
    wait "$run" || status=$?
    run=''
    ((status == $1)) || fail "exit status $status, not $1: $(cat log)"
}

left_nothing() {
    eventually 30 queue_is_empty || fail "jobs are left: $(squeue)"
    [[ -z $(find "$1" -name '.slurm-*') ]] || fail "the jobs' folder is left"
}

# All of the drivers' CSV files, but for what is measured in seconds or bytes.
deterministic_numbers() {
    local file
    for file in "$1"/*/*.csv; do
        [[ $file == */@(figures/*|tables/*|*samples.csv|kernel-costs/memory.csv|kernel-costs/kernels.csv) ]] ||
            awk -F , -v name="${file#"$1"/}" '
                NR == 1 { for (i = 1; i <= NF; i++) timed[i] = $i ~ /seconds|^samples$/ }
                { printf "%s", name; for (i = 1; i <= NF; i++) if (!timed[i]) printf ",%s", $i; print "" }' "$file"
    done
}

echo "slurm: the same numbers as without it"
exits 0 "$root/run_all.sh" --quick --out here
exits 0 "$root/run_all.sh" --quick --slurm --out there --compare here
deterministic_numbers here >here.txt
deterministic_numbers there >there.txt
lacks there/README.md 'different processors'
has here.txt solver-work/runs.csv
diff here.txt there.txt || fail "the numbers differ"
left_nothing there

# From here on the drivers are mocks, in an installation of their own, and stiffness stands for one that is split.
mkdir -p mock/{bin,share/phdae} next/{first,last}/stiffness
cp -- "$PHDAE_BUILD_DIR/bin/phdae-run-all" mock/bin/
ln -s -- "$PHDAE_BUILD_DIR/bin/phdae-report" mock/bin/
cp -- "$PHDAE_BUILD_DIR/share/phdae/slurm.sh" mock/share/phdae/
sed 's/^stiffness,beyond,/&models/' "$root/bench/experiments/experiments.csv" >mock/share/phdae/experiments.csv
for name in order-study energy-fidelity stress-test solver-work size-scaling stiffness; do
    cp -- "$root/tests/slurm/mock-driver.sh" "mock/bin/phdae-$name"
done
export MOCK_RESULTS=$work/next
cp -R here/solver-work next/
touch next/{energy-fidelity,stress-test,size-scaling}
for file in here/stiffness/*.csv; do
    head -n 2 "$file" >"next/first/${file#here/}"
    sed 2d "$file" >"next/last/${file#here/}"
done
cp here/stiffness/environment.json next/first/stiffness/
sed 's/"processor": ".*"/"processor": "Another"/' here/stiffness/environment.json >next/last/stiffness/environment.json

echo "slurm: jobs that fail, are cancelled and run out of time"
out='my "results" & 100%j more'
mkdir -p "$out"
cp -R here/order-study "$out/"
start_run --out "$out" order-study energy-fidelity stress-test stiffness solver-work
eventually 30 is_running energy-fidelity || fail "the job did not start: $(cat log)"
eventually 30 grep -q '1 running, 5 waiting' log || fail "the job does not have the node to itself: $(cat log)"
scancel "$(id_of energy-fidelity)"
eventually 30 is_running stress-test || fail "the next job did not start"
scontrol update JobId="$(id_of stress-test)" EndTime=now+2
run_exits 1
has "$out/order-study/failed.txt" 'FAILED, the mock broke down'
has "$out/energy-fidelity/failed.txt" CANCELLED
has "$out/stress-test/failed.txt" TIMEOUT
has "$out/stiffness/partial.txt" 'broken: FAILED'
has log 'failed: stress-test (TIMEOUT)'
for text in CANCELLED TIMEOUT 'the mock broke down' 'broken: FAILED' 'different processors'; do
    has "$out/README.md" "$text"
done
diff -r here/solver-work "$out/solver-work" || fail "a good result is lost"
diff -r -x failed.txt here/order-study "$out/order-study" || fail "a failed job spoiled the earlier result"
diff -r -x partial.txt -x 'environment-*' here/stiffness "$out/stiffness" || fail "the parts are joined wrongly"
has "$out/stiffness/environment-last.json" Another
left_nothing "$out"

echo "slurm: an interrupt cancels this run's jobs alone, and keeps what has finished"
other=$(sbatch --parsable --hold --job-name=phdae-size-scaling --output=/dev/null --wrap true)
for signal in INT TERM HUP; do
    start_run --out $signal solver-work stress-test size-scaling
    eventually 30 is_running stress-test || fail "the job did not start: $(cat log)"
    kill -s $signal -- "-$run"
    run_exits $((128 + $(kill -l $signal)))
    [[ $(squeue --noheader --states=pending,running --format=%i) == "$other" ]] || fail "after $signal: $(squeue)"
    [[ $(ls -A $signal) == solver-work ]] || fail "$signal left: $(ls -A $signal)"
done
scancel "$other"

echo "slurm: a submission that is refused"
SBATCH_PARTITION=missing exits 2 mock/bin/phdae-run-all --slurm --out refused solver-work
has log 'partition'
[[ -z $(ls -A refused) ]] || fail "it wrote results"
left_nothing .
echo "slurm: passed"
