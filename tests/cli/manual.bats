#!/usr/bin/env bats
# The manual tells the truth: its examples run, and print what it shows.

load helpers

# The lines between .EX and .EE, without roff's escapes, and with continued commands joined.
examples() { # PAGE
    sed -n '/^\.EX$/,/^\.EE$/{/^\./d;p;}' "$1" |
        sed "s/\\\\-/-/g; s/\\\\(aq/'/g" |
        sed -e ':join' -e '/\\e$/{N;s/\\e\n *//;b join' -e '}'
}

run_example() { # COMMAND SHOWN
    echo "example: $1"
    bash -e -o pipefail -c "$1" >printed
    [[ -z $2 ]] || diff <(printf '%s' "$2") printed
}

@test "each man page has examples, which run and print what is shown" {
    ln -s "$DATA" data
    for page in "$ROOT"/man/*; do
        command='' shown=''
        while IFS= read -r line; do
            if [[ $line != '$ '* ]]; then
                shown+=$line$'\n'
                continue
            fi
            [[ -z $command ]] || run_example "$command" "$shown" </dev/null
            command=${line#'$ '} shown=''
        done < <(examples "$page")
        [ -n "$command" ]
        run_example "$command" "$shown"
    done
}

@test "the example in each tool's help runs" {
    ln -s "$DATA" data
    for source in "$ROOT"/tools/*.c; do
        run_example "$("$(basename "$source" .c)" --help | sed -n '/^Example:$/{n;p;}')" ''
        [ "$(wc -l <printed)" -ge 2 ]
    done
}

@test "the README's pipeline runs" {
    ln -s "$DATA" data
    run_example "$(grep -E '^(vgram|krige|xval|simpp|ppk) ' "$ROOT/README.md")" ''
    grep -q '^n,me,mae' printed
    grep -q '^r,L,theo,lo,hi' printed
}

@test "the man pages list the options that the tools have" {
    "$ROOT/scripts/update-man" --check
}

@test "the C example compiles against the public headers alone, and gives the midpoint" {
    # shellcheck disable=SC2016 # the backquotes are Markdown's
    sed -n '/^```c$/,/^```$/{/^```/d;p;}' "$ROOT/src/README.md" >example.c
    read -ra flags <<<"${CFLAGS:-} ${LDFLAGS:-} $(pkg-config --libs openblas lapacke gsl)"
    ${CC:-cc} -Wall -Werror -fopenmp -I"$ROOT/include" example.c \
        "$(dirname "$(command -v krige)")/../lib/libspatial.a" "${flags[@]}"
    ./a.out | is '2 1'
}
