#!/usr/bin/env bats
# What the tools for patterns do with a group that fails, and with the warnings of many groups.

load helpers

UNIT=(--window '0:1,0:1')
TOOLS=(ppnn 'ppfit -m thomas' 'ppdens --grid 3' 'ppquad --quadrats 3')

# Groups 1 and 3 are clustered, and group 2 has one point.
patterns() {
    simpp -m 'thomas(15,8,0.03)' "${UNIT[@]}" --nsim 3 --seed 1 | grep -v '^2,' >good.csv
    awk -F, '$1 == 3 && !done { print "2,0.5,0.5"; done = 1 } 1' good.csv >mixed.csv
}

@test "a group that fails is named, and --keep-going gives the others as they would be alone" {
    patterns
    for tool in "${TOOLS[@]}"; do
        read -ra command <<<"$tool ${UNIT[*]} --by sim"
        fails 1 'sim 2: ' "${command[@]}" mixed.csv
        said '--keep-going leaves such a group out'
        warns 'sim 2: left out' "${command[@]}" --keep-going mixed.csv >got.csv
        "${command[@]}" -q good.csv | cmp - got.csv
    done
}

@test "the column of groups or types is never taken for a coordinate" {
    patterns
    sed '1s/.*/sim,a,b/' good.csv >renamed.csv
    for tool in ppk "${TOOLS[@]}"; do
        read -ra command <<<"$tool ${UNIT[*]} --by sim -q"
        "${command[@]}" renamed.csv | sed 1d | cmp - <("${command[@]}" good.csv | sed 1d)
    done
    ppk "${UNIT[@]}" --types sim --cross 1,3 good.csv >want.csv
    ppk "${UNIT[@]}" --types sim --cross 1,3 renamed.csv | cmp - want.csv
}

@test "shards leave out the same group" {
    patterns
    for tool in 'ppnn --nsim 19' 'ppfit -m thomas --nsim 9' 'ppfit -m thomas'; do
        read -ra command <<<"$tool ${UNIT[*]} --by sim --seed 1 -q --keep-going"
        merged got.csv "${command[@]}" mixed.csv
        "${command[@]}" mixed.csv | cmp - got.csv
        pick sim got.csv | uniq | is 1 3
    done
}

@test "it is an error if no group is left" {
    printf '%s\n' sim,x,y 1,0.5,0.5 2,0.2,0.2 >lone.csv
    for tool in "${TOOLS[@]}"; do
        read -ra command <<<"$tool ${UNIT[*]} --by sim --keep-going"
        fails 1 'every group was left out' "${command[@]}" lone.csv
    done
}

@test "of many groups a warning is given once and then counted, and -v shows each" {
    simpp -m poisson -n 30 "${UNIT[@]}" --nsim 12 --seed 1 >many.csv
    warns '11 more groups had a warning like' ppquad "${UNIT[@]}" --quadrats 8 --by sim many.csv >got.csv
    grep -c '^ppquad: sim [0-9]*: ' stderr | is 1
    warns 'sim 12: ' ppquad -v "${UNIT[@]}" --quadrats 8 --by sim many.csv | cmp - got.csv
}
