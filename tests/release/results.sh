# shellcheck shell=bash
# The stored results and the gate's baseline of the release in the folder "old".
# shellcheck disable=SC2154 # checks.sh sets $work

# The methods may have changed since, so a comparison may end with 1. It ends with 2 if it cannot read its files.
opens() { "$@" &>log || (($? == 1)) || fail "$*: $(cat log)"; }

# keeps_columns OLD_FILE NEW_FILE
keeps_columns() { starts_with_columns "$2" "$(head -n 1 "$1")"; }

# One quick run serves all releases.
writes_its_files() {
    local names name file keys key
    [[ -d $work/new ]] || exits 0 phdae-run-all --quick --out "$work/new"
    names=$(list_experiments)
    for name in $names; do
        for file in "old/results/$name"/*.csv; do
            keeps_columns "$file" "$work/new/${file#old/results/}"
        done
        keys=$(grep -oE '^  "[a-z_]+":' "old/results/$name/environment.json")
        for key in $keys; do
            has "$work/new/$name/environment.json" "  $key"
        done
    done
}

matching_numbers() { grep -E ',match(,|$)' "$1" | sed 's/,match,.*/,match/'; }

# Beside themselves, so that every deterministic number must be found in both, and agree.
reports_on_its_results() {
    local names name file
    names=$(list_experiments)
    mkdir stored
    for name in $names; do
        cp -R "old/results/$name" stored/
    done
    exits 0 phdae-report stored --compare old/results
    has_line log '^Deterministic numbers: [1-9][0-9]* compared, 0 disagree'
    for file in old/results/{.,figures,tables}/*.*; do
        [[ -s stored/${file#old/results/} ]] || fail "the report lacks ${file#old/results/}"
        [[ $file != *.csv ]] || keeps_columns "$file" "stored/${file#old/results/}"
    done
    matching_numbers old/results/replication.csv >old.txt
    matching_numbers stored/replication.csv >new.txt
    diff old.txt new.txt || fail "the numbers that match the paper are not the same"
}

# These three have the same settings in a quick run as in a full one. The rest would only add figures to draw.
compares_with_its_results() {
    mkdir today
    cp -R "$work"/new/{order-study,stress-test,structure-diagnostics} today/
    opens phdae-report today --compare old/results
    has_line log '^Deterministic numbers: [1-9][0-9]* compared'
}

reads_its_baseline() {
    local names name
    opens phdae-timing-gate --baseline old/bench/gate/baseline.csv --out gate
    starts_with_columns gate/gate.csv layer,case,quantity,ratio,low,high,allowed_low,allowed_high,verdict,note
    starts_with_columns gate/samples.csv attempt,round,case,seconds,other_seconds
    names=$(sed '1d; /^about,/d; s/,.*//' old/bench/gate/baseline.csv | uniq | grep .)
    while read -r name; do
        has_line gate/gate.csv "^[12],$name,[^,]*,[0-9I]" # a ratio, which is Inf where the count was 0
    done <<<"$names"
}
