#!/usr/bin/env bash
# Runs the experiments and makes the report. Installed as phdae-run-all, beside the programs that it runs.
# run_all.sh sources it, so as to check its arguments before it builds.

program=${0##*/}

# read_experiments TABLE sets $known_experiments, and each one's $origin and $split.
read_experiments() {
    local name from by
    declare -gA origin=() split=()
    known_experiments=()
    [[ -r $1 ]] || refuse "cannot read $1, the table of experiments"
    while IFS=, read -r name from by _; do
        known_experiments+=("$name")
        origin[$name]=$from split[$name]=$by
    done < <(awk 'NR > 1 && NF' <"$1")
}

list_experiments() {
    local name
    for name in "${known_experiments[@]}"; do
        [[ ${origin[$name]} != "$1" ]] || echo "  $name"
    done
}

usage() {
    cat <<USAGE
Usage: $program [--quick] [--slurm] [--out DIR] [--compare DIR] [--with LIST] [--methods LIST] [EXPERIMENT...]

Runs the experiments named, or all of them, then writes the figures, the tables and the report (index.html).

  --quick        small problems, to see that everything works; the numbers say little about the paper
  --slurm        submit each experiment as a Slurm job, and wait for all; SBATCH_* variables apply
  --out DIR      where the results go (default: $full_folder, or $quick_folder with --quick)
  --compare DIR  also set this run beside the results in DIR, which may be the folder that it replaces
  --with LIST    race these methods too, as in gauss4,./mine.so; a path that ends in .so is a method of your own
  --methods LIST run only these methods; an experiment that can take none of them fails
  --help         show this
  --version      show the version

The paper's experiments:
$(list_experiments paper)
Beyond the paper:
$(list_experiments beyond)

Exit status: 0 if all went well; 1 if an experiment failed or a deterministic number disagrees; 2 for bad usage,
or if nothing could be reported.
USAGE
}

refuse() {
    printf '%s: %s\n' "$program" "$1" >&2
    exit 2
}

# Makes a path absolute, so that it cannot pass for an option.
absolute() {
    if [[ $1 == /* ]]; then printf '%s' "$1"; else printf '%s/%s' "$PWD" "$1"; fi
}

contains() {
    local item
    for item in "${@:2}"; do
        [[ $item == "$1" ]] && return 0
    done
    return 1
}

# add_methods OPTION LIST. The drivers judge the names; a missing file is caught here, before anything is built.
add_methods() {
    local item items
    [[ -n $2 && $2 != --* ]] || refuse "$1 needs a list of methods"
    IFS=, read -ra items <<<"$2"
    for item in "${items[@]}"; do
        [[ $item != *.so || -f $item ]] || refuse "$1: there is no file $item"
    done
    lists[$1]+=${lists[$1]:+,}$2
}

# parse_arguments FULL_FOLDER QUICK_FOLDER ARGUMENT... sets $experiments, $options, $lists, $slurm, $out and $compare.
# The caller defines `version`, which prints the release.
parse_arguments() {
    full_folder=$1 quick_folder=$2
    shift 2
    experiments=() options=() slurm=false out='' compare=''
    declare -gA lists=() # of methods, by their option
    local default=$full_folder
    while (($# > 0)); do
        case $1 in
        --help | -h) usage && exit 0 ;;
        --version) echo "$program $(version)" && exit 0 ;;
        --quick) options=(--quick) default=$quick_folder ;;
        --slurm) slurm=true ;;
        --out=* | --compare=* | --with=* | --methods=*) set -- "$1" "${1%%=*}" "${1#*=}" "${@:2}" ;;
        --out | --compare)
            [[ -n ${2-} && $2 != --* ]] || refuse "$1 needs a folder"
            if [[ $1 == --out ]]; then out=$2; else compare=$(absolute "$2"); fi
            shift
            ;;
        --with | --methods)
            add_methods "$1" "${2-}"
            shift
            ;;
        -*) refuse "unknown option '$1'; the options are --quick, --slurm, --out, --compare, --with, --methods, --help and --version" ;;
        *)
            contains "$1" "${known_experiments[@]}" ||
                refuse "unknown experiment '$1'; the experiments are ${known_experiments[*]}"
            contains "$1" "${experiments[@]}" || experiments+=("$1")
            ;;
        esac
        shift
    done
    ((${#experiments[@]} > 0)) || experiments=("${known_experiments[@]}")
    out=$(absolute "${out:-$default}")
    [[ ! -e $out || -d $out ]] || refuse "--out: $out is not a folder"
    [[ -z $compare ]] || check_comparable
    ! $slurm || hash sbatch squeue scancel 2>/dev/null ||
        refuse "--slurm needs sbatch, squeue and scancel; run it on a cluster's login node"
}

check_comparable() {
    local name
    for name in "${experiments[@]}"; do
        [[ -f $compare/$name/runs.csv ]] && return 0
    done
    refuse "--compare: $compare holds no results of these experiments"
}

# Copies what this run may replace. Experiments that it leaves alone stay out, or they would agree with themselves.
keep_earlier_results() {
    local name
    for name in "${experiments[@]}"; do
        [[ ! -d $compare/$name ]] || cp -RLp -- "$compare/$name" "$scratch/" || exit 2
    done
}

exit_on_signals() {
    trap 'exit 129' HUP
    trap 'exit 130' INT
    trap 'exit 143' TERM
}

# Removes what spoke of the results that an experiment has now replaced.
forget_earlier_run() {
    rm -f -- "$out/$1"/{failed.txt,partial.txt,environment-*.json} "$out"/comparison.{html,md} \
        "$out"/tables/comparison-{numbers,ratios,times}.{csv,md,tex}
}

# note_failure EXPERIMENT FILE CAUSE. The report quotes the file.
note_failure() {
    failed+=("$1 ($3)")
    { mkdir -p -- "$out/$1" && echo "$3" >"$out/$1/$2"; } || true
}

# run_here FOLDER_OF_PROGRAMS
run_here() {
    local name option number=0 words=("${options[@]}")
    for option in "${!lists[@]}"; do words+=("$option" "${lists[$option]}"); done
    for name in "${experiments[@]}"; do
        printf '== %s (%d of %d)\n' "$name" $((++number)) ${#experiments[@]} >&2
        # Relative if it can be, so that the recorded command line holds for other machines too.
        if "$1/phdae-$name" --out "${out/#"$PWD"\//./}" "${words[@]}"; then
            forget_earlier_run "$name"
        else
            note_failure "$name" failed.txt "exit status $?"
        fi
    done
}

# run_experiments FOLDER_OF_PROGRAMS
run_experiments() {
    local bin=$1 status=0 failure failed=() report_options=()
    mkdir -p -- "$out" || exit 2
    scratch=$(mktemp -d) || exit 2
    trap 'rm -rf -- "$scratch"' EXIT
    exit_on_signals
    if [[ -n $compare ]]; then
        keep_earlier_results
        report_options=(--compare "$scratch")
    fi
    if $slurm; then
        # shellcheck source-path=SCRIPTDIR source=slurm.sh
        source "$bin/../share/phdae/slurm.sh"
        run_on_slurm "$bin"
    else
        run_here "$bin"
    fi

    echo '== report' >&2
    "$bin/phdae-report" "${report_options[@]}" "$out" || status=$?
    for failure in "${failed[@]}"; do
        printf '%s: failed: %s\n' "$program" "$failure" >&2
        ((status != 0)) || status=1
    done
    return "$status"
}

if [[ ${BASH_SOURCE[0]} == "$0" ]]; then
    set -euo pipefail
    bin=$(dirname -- "$(readlink -f -- "$0")")
    version() { "$bin/phdae-report" --version | cut -d ' ' -f 2; }
    read_experiments "$bin/../share/phdae/experiments.csv"
    parse_arguments results results-quick "$@"
    run_experiments "$bin"
fi
