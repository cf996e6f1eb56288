#!/usr/bin/env bash
# phdae-run-all --slurm against mocks, for what one real node cannot show.
set -euo pipefail
here=$(cd -- "$(dirname -- "${BASH_SOURCE[0]}")" && pwd)
# shellcheck source-path=SCRIPTDIR source=../checks.sh
source "$here/../checks.sh"

unset "${!SBATCH_@}" "${!SLURM_@}"
mkdir -p mock/{bin,share/phdae} path
cp -- "$here/../../bench/run-all.sh" mock/bin/phdae-run-all
cp -- "$here"/../../bench/{slurm.sh,experiments/experiments.csv} mock/share/phdae/
names=(order-study stress-test solver-work)
for name in "${names[@]}"; do
    # Its one result is its list of methods, with each file's content in place of its path.
    cat >"mock/bin/phdae-$name" <<'END'
#!/usr/bin/env bash
mkdir "${0##*/phdae-}" && IFS=, || exit 1
for item in ${4-}; do [[ $item == *.so ]] && cat "$item" || echo "$item"; done >"${0##*/phdae-}/runs.csv"
END
done
printf '#!/bin/sh\n' >mock/bin/phdae-report
for name in sbatch squeue scancel; do cp -- "$here/mock-slurm.sh" "path/$name"; done
chmod +x mock/bin/* path/*
export PATH=$work/path:$PATH MOCK_SLURM=$work/slurm

fresh() { rm -rf out slurm && mkdir slurm; }
# The limit only ends a run that would wait for ever.
run=(timeout 120 mock/bin/phdae-run-all --slurm --out out)

# A whole node comes with its memory, unless the user asks for an amount.
fresh
exits 0 "${run[@]}" order-study
has_line slurm/calls '^sbatch .*--exclusive --mem=0 '
fresh
SBATCH_MEM_PER_CPU=2G exits 0 "${run[@]}" order-study
lacks slurm/calls --mem

# A user's methods travel with the jobs, even two of one file name.
fresh
mkdir one two
echo first >one/m.so
echo second >two/m.so
exits 0 "${run[@]}" --with one/m.so,avf --with="$work/two/m.so" --out 'a,b' order-study
[[ $(<a,b/order-study/runs.csv) == $'first\navf\nsecond' ]] || fail "the job got: $(<a,b/order-study/runs.csv)"
exits 2 "${run[@]}" --with absent.so order-study
has log 'there is no file absent.so'

# Jobs beyond a limit are submitted as room appears.
fresh
MOCK_LIMIT=1 exits 0 "${run[@]}" "${names[@]}"
has log '2 held back by the limit'
for name in "${names[@]}"; do [[ -f out/$name/runs.csv ]] || fail "$name did not run"; done

# A job that is requeued and held would never end.
fresh
MOCK_STATE=REQUEUE_HOLD exits 1 "${run[@]}" order-study
has out/order-study/failed.txt REQUEUE_HOLD
has slurm/home/1 CANCELLED

# Our jobs are 2 on cluster a and 1 on cluster b. Job 1 on a is another, which has ended, or runs on.
export SBATCH_CLUSTERS=a,b
fresh
mkdir slurm/a
echo FAILED >slurm/a/1
exits 0 "${run[@]}" order-study stress-test
has log 'stress-test is job 1 on b'
fresh
mkdir slurm/a
echo RUNNING >slurm/a/1
MOCK_STATE=RUNNING "${run[@]}" order-study stress-test &>log &
until grep -q '2 running' log || ! kill -0 $!; do sleep 0.2; done
kill $!
wait $! || true
[[ $(cat slurm/{a/1,a/2,b/1}) == $'RUNNING\nCANCELLED\nCANCELLED' ]] || fail "it cancelled: $(grep scancel slurm/calls)"
