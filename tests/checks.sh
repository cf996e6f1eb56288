# shellcheck shell=bash
# Assertions for tests in bash. Sourcing this moves into $work, a folder that is removed at the end.

work=$(mktemp -d)
trap 'rm -rf -- "$work"' EXIT
cd -- "$work" || exit 1

fail() {
    printf 'line %s: %s\n' "${BASH_LINENO[-2]}" "$1" >&2
    exit 1
}

# exits STATUS COMMAND... leaves what the command printed in the file "log".
exits() {
    local status=0
    "${@:2}" >log 2>&1 || status=$?
    ((status == $1)) || fail "${*:2}: exit status $status, not $1: $(cat log)"
}

# greps STATUS OPTION FILE PATTERN. An empty pattern would match any line, and a missing file would lack everything.
greps() {
    local status=0
    [[ -n $4 ]] || fail "the pattern for $3 is empty"
    grep -q "$2" -- "$4" "$3" || status=$?
    ((status < 2)) || fail "$3 cannot be searched for: $4"
    ((status == $1))
}

has() { greps 0 -F "$@" || fail "$1 lacks: $2"; }
has_line() { greps 0 -E "$@" || fail "$1 has no line like: $2"; }
lacks() { greps 1 -F "$@" || fail "$1 has: $2"; }
lacks_line() { greps 1 -E "$@" || fail "$1 has a line like: $2"; }
