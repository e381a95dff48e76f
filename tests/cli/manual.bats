#!/usr/bin/env bats
# The manual tells the truth: its examples run, and print what it shows.

load helpers
load pages

@test "each man page has examples, which run and print what is shown" {
    ln -s "$DATA" data
    # The example of section 3 needs the installed library, so install.bats runs it.
    for page in "$ROOT"/man/*.[!3]; do
        run_page "$page"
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
    run_example "$(grep -E '^(vgram|krige|xval|simpp|ppk|ppfit) ' "$ROOT/README.md")" ''
    grep -q '^n,me,mae' printed
    grep -q '^r,L,theo,lo,hi' printed
}

@test "the man pages list the options that the tools have" {
    "$ROOT/scripts/update-man" --check
}

@test "libspatial(3) has a line for each header" {
    for header in "$ROOT"/include/spatial/*.h; do
        grep -cxF ".B ${header##*/}" "$ROOT/man/libspatial.3" | is 1
    done
}
