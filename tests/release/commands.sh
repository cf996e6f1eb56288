# shellcheck shell=bash
# Assertions on the programs' options and output, for each release's added.sh. A later release may add columns at the end.

# offers PROGRAM OPTION...
offers() {
    local option
    exits 2 "phdae-$1" --no-such-option
    exits 0 "phdae-$1" --help
    for option in "${@:2}" help version; do
        grep -qE -- "^  --$option( |\$)" log || fail "phdae-$1 has lost --$option"
    done
}

# The experiments of the release in the folder "old".
list_experiments() {
    local file
    for file in old/results/*/runs.csv; do
        [[ -f $file ]] || fail "the release has no results"
        basename "${file%/*}"
    done
}

# drivers_offer OPTION...
drivers_offer() {
    local names name
    names=$(list_experiments)
    for name in $names; do
        offers "$name" "$@"
    done
}

# starts_with_columns FILE HEADER
starts_with_columns() {
    [[ -n $2 && -f $1 && $(head -n 1 "$1"), == "$2",* ]] || fail "$1 does not start with the columns $2"
}

# simulate ARGUMENT... leaves the table in table.csv, apart from the notes.
simulate() {
    phdae-simulate "$@" >table.csv 2>log || fail "phdae-simulate $*: $(cat log)"
}

# ends_near COLUMNS VALUE [SCALE]
# In the last row of table.csv, the one column that matches the pattern, or the norm of several, is within 1e-6 SCALE of
# the value, which is an expression for awk.
ends_near() {
    awk -F , -v pattern="^($1)\$" "
        NR == 1 { for (i = 1; i <= NF; i++) if (\$i ~ pattern) columns[++n] = i }
        END {
            for (k = 1; k <= n; k++) {
                y = \$columns[k]
                if (y !~ /^-?[0-9]/) exit 1
                squares += y * y
            }
            error = ((n == 1 ? y : sqrt(squares)) - ($2)) / ${3:-1}
            exit !(n > 0 && error * error < 1e-12)
        }" table.csv || fail "$1 does not end at $2: $(tail -n 1 table.csv)"
}

# simulates_to COLUMN VALUE MODEL ARGUMENT...
simulates_to() {
    simulate --method eop --rtol 1e-10 --model "${@:3}"
    ends_near "$1" "$2"
}
