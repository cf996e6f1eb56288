#!/usr/bin/env bash
# Measures how loading a model from files and taking 100 eop2 steps scales, from 100,000 to 1,000,000 unknowns.
# Exits 1 if the larger takes more than 15 times as long, or 2 GB of memory.
set -euo pipefail
export LC_ALL=C

root=$(cd "$(dirname "$0")/.." && pwd)
if [[ $# -gt 1 || ${1:-} == -* ]]; then
    echo "usage: $0 [BUILD_DIR]" >&2
    exit 2
fi
simulate=${1:-$root/build}/bin/phdae-simulate
for program in "$simulate" /usr/bin/time; do
    if [[ ! -x $program ]]; then
        echo "$0: $program is missing; this needs a built project and GNU time (the package \"time\")" >&2
        exit 2
    fi
done
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

# write_ladder FOLDER UNKNOWNS. Each cell has two nodes joined by a floating capacitor, a coil on to a third node with a
# grounded capacitor, and resistors to ground and to the next cell. Every other floating capacitor sits behind a
# transformer, so that its null vector has to be computed. The values are saved to six digits.
write_ladder() {
    mkdir "$1"
    (cd "$1" && awk -v n="$2" 'BEGIN {
        cells = n / 4
        banner = "%%MatrixMarket matrix coordinate real"
        print banner, "symmetric\n" n, n, 5 * cells > "E.mtx"
        print banner, "skew-symmetric\n" n, n, 2 * cells > "J.mtx"
        print banner, "symmetric\n" n, n, 4 * cells - 1 > "R.mtx"
        print banner, "general\n" n, 1, 1 "\n1 1 1" > "B.mtx"
        for (k = 0; k < cells; k++) {
            a = 4 * k + 1; b = a + 1; coil = a + 2; c = a + 3
            C = 1 + 0.5 * sin(k); ratio = k % 2 ? 1.3 + 0.2 * cos(k) : 1
            printf "%d %d %.6g\n%d %d %.6g\n%d %d %.6g\n", a, a, C, b, a, -C * ratio, b, b, C * ratio * ratio > "E.mtx"
            printf "%d %d 0.5\n%d %d 2\n", coil, coil, c, c > "E.mtx"
            printf "%d %d 1\n%d %d 1\n", coil, b, c, coil > "J.mtx"
            printf "%d %d 1.1\n%d %d 0.1\n%d %d 1.1\n", a, a, b, b, c, c > "R.mtx"
            if (k + 1 < cells)
                printf "%d %d -1\n", c + 1, c > "R.mtx"
        }
    }')
}

# measure UNKNOWNS prints the seconds and the peak kibibytes of the fastest of three runs.
measure() {
    write_ladder "$work/$1" "$1"
    for _ in 1 2 3; do
        /usr/bin/time --format '%e %M' --append --output "$work/$1.times" "$simulate" --model "$work/$1" \
            --input "$work/input.csv" --method eop2 --dt 0.01 --t-end 1 >"$work/output.csv" 2>"$work/errors" ||
            { cat "$work/errors" >&2 && exit 1; }
    done
    sort -n "$work/$1.times" | sed -n 1p
}

printf 't,u\n0,0\n1,1\n' >"$work/input.csv"
small=$(measure 100000)
large=$(measure 1000000)
awk '{
    printf "  100,000 unknowns: %6.2f s, %.2f GB\n", $1, $2 * 1024 / 1e9
    printf "1,000,000 unknowns: %6.2f s, %.2f GB (target: under 2)\n", $3, $4 * 1024 / 1e9
    printf "time ratio: %.1f (target: at most 15)\n", $3 / $1
    exit !($3 <= 15 * $1 && $4 * 1024 < 2e9)
}' <<<"$small $large"
