#!/usr/bin/env bats
# -o when a run is cut short, and onto what is not a plain file. conventions.bats has the plain cases.

load helpers

map() { krige -m "$COAL_MODEL" --nmax 4 --grid 60 "$@" "$COAL"; }

start_with_earlier() { mkdir out && echo earlier >out/map.csv; }

only_earlier_is_left() {
    is earlier <out/map.csv
    find out -mindepth 1 | is out/map.csv
}

# interrupt SIGNAL FILE: the targets never end, so the signal comes with FILE part written.
interrupt() {
    local pid code=0
    mkfifo targets
    krige -m 'nug(1)' --nmax 1 --at targets -o "$2" "$COAL" 3>&- &
    pid=$!
    {
        awk 'BEGIN { print "x,y"; for (i = 0; i < 300000; i++) print "1.5,1.5" }'
        find -L "/proc/$pid/fd" -maxdepth 1 -type f -size +100k >written
        kill -s "$1" "$pid"
    } >targets
    wait "$pid" || code=$?
    rm targets
    [ -s written ]
    [ "$code" -eq $((128 + $(kill -l "$1"))) ]
}

@test "a killed tool leaves the earlier file whole, and no other" {
    start_with_earlier
    for signal in KILL TERM; do
        interrupt "$signal" out/map.csv
        interrupt "$signal" out/new.csv
        only_earlier_is_left
    done
}

@test "so does one that runs out of room" {
    start_with_earlier
    limited() (ulimit -c 0 -f 8 && map "$@")
    for file in out/map.csv out/new.csv out/new.asc; do
        exits $((128 + $(kill -l XFSZ))) limited -o "$file"
        # With the signal ignored the write fails, as on a full disk.
        (trap '' XFSZ && fails 1 "$file: cannot write" limited -o "$file")
        only_earlier_is_left
    done
}

@test "a chain of links is followed from each link's folder, even to a file that is not there" {
    mkdir a b
    ln -s ../b/second a/first
    ln -s map.csv b/second
    map -o a/first
    map | cmp - b/map.csv
    find a b -mindepth 1 -printf '%y %p\n' | sort | is 'f b/map.csv' 'l a/first' 'l b/second'
}

@test "a loop of links, a link into no folder, and a folder are refused" {
    ln -s loop loop
    ln -s absent/map.csv astray
    mkdir folder
    for file in loop astray folder; do
        fails 1 "$file: cannot write" map -o "$file"
    done
    find . -type l | sort | is ./astray ./loop
}

@test "a FIFO is written to, and not replaced" {
    mkfifo pipe
    timeout 20 cat pipe >got 3>&- &
    map -o pipe
    wait $!
    [ -p pipe ]
    map | cmp - got
    map -o >(cat) | cmp - got
}

@test "/dev/stdout is the shell's stream, be it a pipe or a file that others write too" {
    map >expected
    map -o /dev/stdout | cmp - expected
    echo first >log
    map -o /dev/stdout >>log
    cat <(echo first) expected | cmp - log
    { echo first && map -o /dev/stdout && echo last; } >log
    cat <(echo first) expected <(echo last) | cmp - log
    map -o /dev/stderr 2>&1 >/dev/null | cmp - expected
}

@test "a link to /dev/stdout does not replace the file behind it" {
    ln -s /dev/stdout link
    { echo first && map -o link && echo last; } >>log
    cat <(echo first) <(map) <(echo last) | cmp - log
}
