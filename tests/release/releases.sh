# shellcheck shell=bash
# The releases whose promises are tested, oldest first. Each comes from git's history. Set $root before sourcing this.
# shellcheck disable=SC2034,SC2154 # the scripts that source this set $root, and use the list

releases=(1.0 1.1)
declare -A commits=([1.0]=042dc90 [1.1]=8b8c480)

# is_in_clone RELEASE
is_in_clone() {
    git -C "$root" cat-file -e "${commits[$1]}^{commit}" 2>/dev/null && return
    echo "WARNING: THE PROMISES OF RELEASE $1 ARE NOT TESTED. Its commit ${commits[$1]} is not in this clone, so a change" \
        "that breaks a user's program or files goes unseen. Run: git fetch --unshallow" >&2
    return 1
}

# unpack RELEASE FOLDER
unpack() {
    mkdir -p -- "$2"
    git -C "$root" archive "${commits[$1]}" | tar -x -C "$2"
}
