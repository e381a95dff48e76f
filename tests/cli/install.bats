#!/usr/bin/env bats
# Installing, removing and packing the build under test. scripts/package/check starts from nothing.

load helpers
load pages

# The caller's make flags and paths must not steer these installs.
run_make() {
    local top=$BATS_TEST_DIRNAME/../.. build
    build=$(realpath --relative-to="$top" "${SPATIAL_BIN:-$top/build/bin}/..")
    env -u MAKEFLAGS -u DESTDIR -u PREFIX make -s -j4 -C "$top" BUILD="$build" "$@"
}

setup_file() {
    export INSTALLED=$BATS_FILE_TMPDIR/prefix
    run_make install PREFIX="$INSTALLED"
}

extract_example() {
    sed -n '/^\.EX$/,/^\.EE$/{/^\.EE$/q;/^\./d;s/\\-/-/g;s/\\e/\\/g;p;}' \
        "$INSTALLED/share/man/man3/libspatial.3" >example.c
}

# A sanitized library needs its flags at the link too.
cc() {
    local flags
    read -ra flags <<<"${CC:-cc} -std=c11 -Wall -Wextra -Wpedantic -Werror ${CFLAGS:-} ${LDFLAGS:-}"
    command "${flags[@]}" "$@"
}

# offers WORD...: the completions of the last word, in a bash that has read nothing else.
offers() {
    # shellcheck disable=SC2016
    bash --norc -uc 'source "$0"
        COMP_WORDS=("$@") COMP_CWORD=$(($# - 1))
        read -r _ _ function _ < <(complete -p "$1")
        "$function"
        printf "%s\n" "${COMPREPLY[@]}"' "$INSTALLED/share/bash-completion/completions/$1" "$@" | sort
}

@test "every tool, header, page and table is installed, and the main job runs on them" {
    for source in "$ROOT"/tools/*.c; do
        [ -x "$INSTALLED/bin/$(basename "$source" .c)" ]
    done
    for page in "$ROOT"/man/*; do
        cmp "$page" "$INSTALLED/share/man/man${page##*.}/${page##*/}"
    done
    diff -r "$ROOT/include" "$INSTALLED/include"
    diff -r "$DATA" "$INSTALLED/share/spatial/data"
    table=$INSTALLED/share/spatial/data/coalash.csv
    "$INSTALLED/bin/vgram" "$table" | "$INSTALLED/bin/vfit" |
        "$INSTALLED/bin/krige" -M - --point 5,6 "$table" | pick pred,var | near 1e-9 17.61 0
}

@test "each installed header compiles alone" {
    cc -fsyntax-only -I"$INSTALLED/include" -x c "$INSTALLED"/include/spatial/*.h
}

@test "the example of libspatial(3) builds with pkg-config, and gives Cressie's fit" {
    export PKG_CONFIG_PATH=$INSTALLED/lib/pkgconfig
    export -f cc
    extract_example
    run_page "$INSTALLED/share/man/man3/libspatial.3"
    # Cressie (1993), section 2.6.2; and kriging returns a datum exactly.
    silent ./example "$COAL" | tr -d , >out
    awk 'NR == 1 { print $2, $5, $7 }' out | compare 0.005 0.03 0.89 0.14 4.31
    awk 'NR == 3 { print $3, $5 }' out | near 0 "$(sed -n 's/^5,6,//p' "$COAL")" 0
    fails 1 absent.csv ./example absent.csv
    printf 'x,y,z\n1,1,1\n' | fails 1 error: ./example
    vgram --version | line 1 | is "vgram (spatial) $(pkg-config --modversion spatial)"
}

@test "DESTDIR and each folder are honoured, whatever their characters and the umask" {
    prefix="/opt/o'clock, #1 & 2" stage="$PWD/a stage"
    paths=(DESTDIR="$stage" PREFIX="$prefix" BINDIR='/b in' LIBDIR="$prefix/lib 64" MANDIR=/m)
    (umask 077 && run_make install "${paths[@]}")
    ls "$stage/b in/krige" "$stage/m/man1/krige.1" "$stage$prefix/lib 64/libspatial.a"
    find "$stage" ! -perm -044 | diff /dev/null -
    PKG_CONFIG_PATH="$stage$prefix/lib 64/pkgconfig" pkg-config --cflags --libs-only-L spatial |
        xargs printf '%s\n' | line 1,2 | is "-I$prefix/include" "-L$prefix/lib 64"
    run_make uninstall "${paths[@]}"
    find "$stage" ! -type d -o -name '*spatial*' | diff /dev/null -
}

@test "uninstall leaves what is not ours, and needs no libraries" {
    cp -a "$INSTALLED" p
    touch p/bin/other p/share/spatial/data/mine.csv
    run_make uninstall PREFIX="$PWD/p" PKG_CONFIG=false
    find p ! -type d | sort | is p/bin/other p/share/spatial/data/mine.csv
    [ -d p/include ]
    [ ! -e p/include/spatial ]
}

@test "a relative PREFIX is refused" {
    fails 2 absolute run_make install DESTDIR="$PWD/" PREFIX=here
    [ ! -e here ]
}

@test "the tarball makes itself again without git, whatever lies about in it" {
    tarball=$(cd "$ROOT" && realpath "$(run_make dist)")
    (umask 077 && tar -xzf "$tarball" --no-same-permissions)
    cd spatial-*
    touch stray.o Makefile
    cmp "$(env -u MAKEFLAGS make -s dist BUILD=out)" "$tarball"
}

@test "completion offers the options that --help lists" {
    for source in "$ROOT"/tools/*.c; do
        tool=$(basename "$source" .c)
        offers "$tool" -- | is "$("$tool" --help | sed -nE 's/^  (-., |    )(--[a-z0-9-]+).*/\2/p' | sort)"
    done
    offers krige --nm | is --nmax --nmin
    offers krige -M | is -M
}

@test "completion offers choices, with a blank or an equals sign" {
    offers vgram --estimator '' | is classical median robust slope
    offers vgram --estimator r | is robust
    offers krige --duplicates = | is average error first
    offers krige --format = t | is tsv
    offers krige --format=t | is --format=tsv
    offers vgram --lags '' | is ''
    offers krige --mean - | is ''
}

@test "completion offers files for operands and file options" {
    touch 'a b.csv' ash.model other
    for before in krige --at -M -o --no-variance --covariate-grid; do
        offers krige "$before" a | is 'a b.csv' ash.model
    done
    offers krige --at = o | is other
    offers krige --at=o | is --at=other
    offers krige --covariate-grid depth = o | is other
    offers spmerge other as | is ash.model
}
