# Shared by the command-line tests. Checks read stdin, so a test is a pipeline under pipefail.

setup() {
    set -o pipefail
    ROOT=$(cd "$BATS_TEST_DIRNAME/../.." && pwd)
    export ROOT DATA=$ROOT/data INPUTS=$ROOT/tests/inputs PATH=${SPATIAL_BIN:-$ROOT/build/bin}:$ROOT/scripts/slurm:$PATH
    export LC_ALL=C COAL=$ROOT/data/coalash.csv
    export COAL_MODEL='nug(0.89)+sph(0.14,4.31)' # Cressie (1993), section 2.6.2
    cd "$BATS_TEST_TMPDIR" || return
}

# pick NAME[,NAME...] [FILE]: those columns of an unquoted CSV, with blanks between.
pick() {
    awk -F, -v names="$1" '
        NR == 1 {
            n = split(names, name)
            for (i = 1; i <= NF; i++) at[$i] = i
            for (i = 1; i <= n; i++)
                if (!(name[i] in at)) { print "no column " name[i] " in " $0 > "/dev/stderr"; exit 1 }
            next
        }
        { for (i = 1; i <= n; i++) printf "%s%s", $at[name[i]], i < n ? " " : "\n" }' "${2:--}"
}

# compare ABSOLUTE RELATIVE EXPECTED...: fails on NA, on no numbers and on unequal counts.
compare() {
    awk -v absolute="$1" -v relative="$2" '
        function abs(v) { return v < 0 ? -v : v }
        function is_number(s) { return s ~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$/ }
        { for (i = 1; i <= NF; i++) if (side == "want") want[++nwant] = $i; else got[++ngot] = $i }
        END {
            if (!ngot || ngot != nwant) { print "got " ngot + 0 " numbers, expected " nwant + 0; exit 1 }
            for (i = 1; i <= ngot; i++)
                if (!is_number(got[i]) || !is_number(want[i]) ||
                    abs(got[i] - want[i]) > absolute + relative * abs(want[i]))
                    if (++bad <= 10) print "number " i ": got " got[i] ", expected " want[i]
            exit bad > 0
        }' side=want <(echo "${@:3}") side=got - >&2
}

# near TOLERANCE EXPECTED... is absolute, and near_rel is relative.
near() { compare "$1" 0 "${@:2}"; }
near_rel() { compare 0 "$1" "${@:2}"; }

# is LINE...: stdin is exactly these lines.
is() { diff <(printf '%s\n' "$@") - >&2; }

# line N: like head, but it reads to the end, so that the writer gets no SIGPIPE.
line() { sed -n "$1p"; }

# said FRAGMENT: the last command under fails or warns printed this on stderr.
said() {
    grep -qF -- "$1" stderr && return
    echo "expected '$1' on stderr, got: $(cat stderr)" >&2
    return 1
}

# exits STATUS COMMAND...: keeps the messages in the file stderr. A sanitizer exits with 1 too.
exits() {
    local code=0
    "${@:2}" 2>stderr || code=$?
    if ((code == $1)) && ! grep -qE 'Sanitizer|runtime error' stderr; then return; fi
    echo "${*:2}: status $code, expected $1; stderr: $(cat stderr)" >&2
    return 1
}

# fails STATUS FRAGMENT COMMAND...
fails() { exits "$1" "${@:3}" >stdout && said "$2"; }

# warns FRAGMENT COMMAND...: succeeds, says this, and passes its output on.
warns() { exits 0 "${@:2}" && said "$1"; }

# silent COMMAND...: succeeds with nothing on stderr, and passes its output on.
silent() { exits 0 "$@" && diff /dev/null stderr >&2; }

# differ FILE FILE: both have content, and not the same.
differ() { [ -s "$1" ] && [ -s "$2" ] && ! cmp -s "$1" "$2"; }

# merged OUTPUT COMMAND...: runs it in three shards, and merges them.
merged() {
    for i in 1 2 3; do "${@:2}" --shard "$i/3" -o "part$i"; done
    spmerge -q part1 part2 part3 -o "$1"
}

# scatter N: x,y,z,w in a square of side 100. The generator is Park and Miller's, as awks differ.
scatter() {
    awk -v n="$1" '
        function uniform() { return (state = state * 16807 % 2147483647) / 2147483647 }
        BEGIN {
            state = 20240229
            print "x,y,z,w"
            while (n--) {
                x = 100 * uniform(); y = 100 * uniform(); w = uniform()
                printf "%.4f,%.4f,%.4f,%.4f\n", x, y, 10 + sin(x / 9) + cos(y / 13) + w + uniform(), w
            }
        }'
}
