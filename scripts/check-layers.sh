#!/usr/bin/env bash
# Usage: scripts/check-layers.sh [CHECKOUT]
# Checks that includes point down the layers of docs/extending.md only, and that no type name is defined twice.
set -euo pipefail
cd -- "${1:-$(dirname -- "${BASH_SOURCE[0]}")/..}"

mapfile -t sources < <(find include base models solvers reference cli bench examples python tests -name '*.[ch]' \
    ! -path '*/build/*' 2>/dev/null | sort)
((${#sources[@]} > 0))

awk '
    function complain(text) {
        print FILENAME ":" FNR ": " text
        faults++
    }
    function define(name) {
        if (name in defined && defined[name] != FILENAME)
            complain("the type " name " is also defined in " defined[name])
        defined[name] = FILENAME
    }
    BEGIN {
        for (i = split("phdae base models solvers reference cli bench tests", names); i > 0; i--)
            level[names[i]] = i
        level["include"] = level["phdae"]
        for (i = split("linear system control nonlinear energy methods run", names); i > 0; i--)
            storey[names[i]] = i
    }
    FNR == 1 {
        split(FILENAME, path, "/")
        layer = path[1]
        room = layer == "solvers" ? path[2] : ""
        as_a_user = layer ~ /^(examples|python)$/ || FILENAME ~ /^models\/(collection|test_set)\//
        folder = FILENAME
        sub(/[^\/]*$/, "", folder)
    }
    /^ *# *include *["<]/ {
        split($0, words, /["<>]/)
        header = words[2]
        split(header, path, "/")
        if (header ~ /\.\.\//)
            complain("name " header " from the top of the checkout")
        else if (path[1] in level && as_a_user && path[1] != "phdae" && index(header, folder) != 1)
            complain("only public headers may be included here, not " header)
        else if (path[1] in level && !as_a_user && level[path[1]] > level[layer])
            complain(layer "/ lies below " path[1] "/, so it cannot include " header)
        else if (room in storey && path[1] == "solvers" && path[2] in storey && storey[path[2]] > storey[room])
            complain("solvers/" room "/ lies below solvers/" path[2] "/, so it cannot include " header)
        else if (header ~ /^solvers\/run\// && room != "run")
            complain("only solvers/run/ may include " header)
    }
    /^(typedef (struct|union|enum) [A-Za-z]* *\{.*)?\} [A-Z][A-Za-z0-9]*;/ {
        match($0, /\} [A-Z][A-Za-z0-9]*;/)
        define(substr($0, RSTART + 2, RLENGTH - 3))
    }
    /^struct [A-Z][A-Za-z0-9]* \{/ { define($2) }
    END { exit faults > 0 }
' "${sources[@]}"
