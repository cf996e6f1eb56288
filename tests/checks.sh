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

has() { grep -qF -- "$2" "$1" || fail "$1 lacks: $2"; }
has_line() { grep -qE -- "$2" "$1" || fail "$1 has no line like: $2"; }
lacks() { ! grep -qF -- "$2" "$1" || fail "$1 has: $2"; }
lacks_line() { ! grep -qE -- "$2" "$1" || fail "$1 has a line like: $2"; }
