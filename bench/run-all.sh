#!/usr/bin/env bash
# Runs the experiments and makes the report. Installed as phdae-run-all, beside the programs that it runs.
# run_all.sh sources it, so as to check its arguments before it builds.

known_experiments=(order-study energy-fidelity stress-test structure-diagnostics solver-work matched-accuracy
    size-scaling nonlinearity-strength ida-comparison work-precision stiffness constraint-stability kernel-costs)
program=${0##*/}

usage() {
    cat <<USAGE
Usage: $program [--quick] [--out DIR] [--compare DIR] [EXPERIMENT...]

Runs the experiments named, or all of them, then writes the figures, the tables and the report (index.html).

  --quick        small problems, to see that everything works; the numbers say little about the paper
  --out DIR      where the results go (default: $full_folder, or $quick_folder with --quick)
  --compare DIR  also set this run beside the results in DIR, which may be the folder that it replaces
  --help         show this
  --version      show the version

The paper's experiments:
$(printf '  %s\n' "${known_experiments[@]:0:9}")
Beyond the paper:
$(printf '  %s\n' "${known_experiments[@]:9}")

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

# parse_arguments FULL_FOLDER QUICK_FOLDER ARGUMENT... sets $experiments, $options, $out and $compare.
# The caller defines `version`, which prints the release.
parse_arguments() {
    full_folder=$1 quick_folder=$2
    shift 2
    experiments=() options=() out='' compare=''
    local default=$full_folder
    while (($# > 0)); do
        case $1 in
        --help | -h) usage && exit 0 ;;
        --version) echo "$program $(version)" && exit 0 ;;
        --quick) options=(--quick) default=$quick_folder ;;
        --out=* | --compare=*) set -- "$1" "${1%%=*}" "${1#*=}" "${@:2}" ;;
        --out | --compare)
            [[ -n ${2-} && $2 != --* ]] || refuse "$1 needs a folder"
            if [[ $1 == --out ]]; then out=$2; else compare=$(absolute "$2"); fi
            shift
            ;;
        -*) refuse "unknown option '$1'; the options are --quick, --out, --compare, --help and --version" ;;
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
    earlier=$(mktemp -d) || exit 2
    trap 'rm -rf -- "$earlier"' EXIT
    for name in "${experiments[@]}"; do
        [[ ! -d $compare/$name ]] || cp -RLp -- "$compare/$name" "$earlier/" || exit 2
    done
}

# run_experiments FOLDER_OF_PROGRAMS
run_experiments() {
    local bin=$1 name status number=0 failed=() report_options=()
    mkdir -p -- "$out" || exit 2
    if [[ -n $compare ]]; then
        keep_earlier_results
        report_options=(--compare "$earlier")
    fi
    trap 'exit 130' INT
    trap 'exit 143' TERM

    for name in "${experiments[@]}"; do
        printf '== %s (%d of %d)\n' "$name" $((++number)) ${#experiments[@]} >&2
        status=0
        # Relative if it can be, so that the recorded command line holds for other machines too.
        "$bin/phdae-$name" --out "${out/#"$PWD"\//./}" "${options[@]}" || status=$?
        if ((status == 0)); then
            # An earlier comparison spoke of the results that are now replaced.
            rm -f -- "$out/$name/failed.txt" "$out"/comparison.{html,md} \
                "$out"/tables/comparison-{numbers,ratios,times}.{csv,md,tex}
        else
            failed+=("$name")
            { mkdir -p -- "$out/$name" && echo "exit status $status" >"$out/$name/failed.txt"; } || true
        fi
    done

    echo '== report' >&2
    status=0
    "$bin/phdae-report" "${report_options[@]}" "$out" || status=$?
    if ((${#failed[@]} > 0)); then
        printf '%s: failed: %s\n' "$program" "${failed[*]}" >&2
        ((status != 0)) || status=1
    fi
    return "$status"
}

if [[ ${BASH_SOURCE[0]} == "$0" ]]; then
    set -euo pipefail
    bin=$(dirname -- "$(readlink -f -- "$0")")
    version() { "$bin/phdae-report" --version | cut -d ' ' -f 2; }
    parse_arguments results results-quick "$@"
    run_experiments "$bin"
fi
