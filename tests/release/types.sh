#!/usr/bin/env bash
# Usage: tests/release/types.sh OLD_INCLUDE_DIR
# Prints C that compiles against today's headers only if each enumerator of the old ones has its value, and each member of
# a struct its place and its type.
set -euo pipefail

cc -E -P -I "$1" "$1/phdae/phdae.h" | awk '
function require(condition, complaint) {
    printf "_Static_assert(%s, \"%s\");\n", condition, complaint
}

function check_enum(body,    items, count, i, name, renamed) {
    renamed = body
    gsub(/PHDAE_/, "OLD_PHDAE_", renamed)
    print "enum {" renamed "};"
    count = split(body, items, ",")
    for (i = 1; i <= count; i++) {
        if (!match(items[i], /PHDAE_[A-Z0-9_]+/))
            continue
        name = substr(items[i], RSTART, RLENGTH)
        require("(int)" name " == (int)OLD_" name, name " has another value")
    }
}

function check_member(type, declarator,    name, now, before) {
    sub(/ *\[.*/, "", declarator)
    match(declarator, /[A-Za-z_][A-Za-z0-9_]*$/)
    name = substr(declarator, RSTART)
    require("offsetof(" type ", " name ") == offsetof(Old" type ", " name ")", type "." name " has moved")
    now = "__typeof__(((" type " *)0)->" name ")"
    before = "__typeof__(((Old" type " *)0)->" name ")"
    require("__builtin_types_compatible_p(" now ", " before ")", type "." name " has another type")
}

function check_struct(type, body,    lines, count, i, declarators, several, j) {
    print "typedef struct {" body "} Old" type ";"
    count = split(body, lines, ";") - 1
    for (i = 1; i <= count; i++) {
        sub(/\) *\(.*/, "", lines[i]) # the parameters of a callback
        several = split(lines[i], declarators, ",")
        for (j = 1; j <= several; j++)
            check_member(type, declarators[j])
    }
    # A struct may grow only if its user states its size, or if the library alone makes one.
    if (body !~ /^ *size_t size;/ && type !~ /^Phdae(Sample|Point|Finding)$/)
        require("sizeof(" type ") == sizeof(Old" type ")", type " has another size")
}

{ text = text " " $0 }

END {
    print "#include <phdae/phdae.h>"
    while (match(text, /typedef (struct|enum) Phdae[A-Za-z0-9]* *[{][^}]*[}]/)) {
        split(substr(text, RSTART, RLENGTH), parts, /[{}]/)
        text = substr(text, RSTART + RLENGTH)
        split(parts[1], words, " ")
        if (words[2] == "enum")
            check_enum(parts[2])
        else
            check_struct(words[3], parts[2])
    }
}'
