#!/usr/bin/env bats
# The options of medpolish, on tables that can be polished by hand.

load helpers

# 10, plus row effects -3, 0, 5 at y = 0, 10, 30, plus column effects -1, 0, 2 at x = 1, 2, 4.
additive() { printf '%s\n' x,y,z 1,0,6 2,0,7 4,0,9 1,10,9 2,10,10 4,10,12 1,30,14 2,30,15 4,30,17; }
EFFECTS=('effect,level,value' 'all,NA,10' 'row,0,-3' 'row,10,0' 'row,30,5' 'column,1,-1' 'column,2,0' 'column,4,2')

@test "an additive table gives back its effects" {
    additive | medpolish --effects | is "${EFFECTS[@]}"
    additive | medpolish --effects --first columns | is "${EFFECTS[@]}"
}

@test "an outlier goes wholly into its residual" {
    additive | sed 's/4,30,17/4,30,117/' | medpolish | pick fit,residual |
        is {6,7,9,9,10,12,14,15}' 0' '17 100'
}

@test "cells may be empty, or hold several data" {
    additive | sed '/^2,10,/d' | medpolish --point 2,10 | pick fit | near 1e-6 10
    { additive && printf '2,10,8\n2,10,13\n'; } | medpolish | pick residual | near 1e-9 0 0 0 0 0 0 0 0 0 -2 3
}

@test "--first and --sweeps" {
    printf '%s\n' x,y,z 1,1,1 2,1,2 3,1,9 1,2,4 2,2,8 3,2,6 1,3,7 2,3,3 3,3,5 >d.csv
    # Row medians 2, 6, 5, then column medians -1, 0, 0; or columns 4, 3, 6, then rows -1, 0, 0.
    medpolish --sweeps 1 d.csv | pick fit | near 0 1 2 2 5 6 6 4 5 5
    medpolish --sweeps 1 --first columns d.csv | pick fit | near 0 3 2 5 4 3 6 4 3 6
}

@test "at convergence every row and column of residuals has median zero" {
    medpolish "$COAL" >out.csv
    for axis in x y; do
        pick "$axis,residual" out.csv | sort -k1,1n -k2,2g | awk '{ r[$1, ++n[$1]] = $2 }
            END { for (k in n) s += (r[k, int((n[k] + 1) / 2)] + r[k, int(n[k] / 2) + 1])^2; print sqrt(s) }' | near 1e-7 0
    done
    pick value,fit,residual out.csv | awk '{ s += ($1 - $2 - $3)^2 } END { print NR, sqrt(s) }' | near 1e-6 208 0
}

@test "--weights pull the median, and must be positive" {
    printf '%s\n' x,y,z,w 1,1,1,1 1,1,2,1 1,1,9,5 >d.csv
    medpolish --weights w d.csv | pick fit | is 9 9 9
    medpolish -z z d.csv | pick fit | is 2 2 2
    sed '3s/1$/-1/' d.csv | fails 1 stdin:3: medpolish --weights w
}

@test "equal weights give the plain polish" {
    sed '1s/$/,w/; 2,$s/$/,0.1/' "$COAL" | medpolish --weights w | pick fit | near 1e-8 "$(medpolish "$COAL" | pick fit)"
}

@test "the surface interpolates and extrapolates the effects linearly" {
    additive >d.csv
    medpolish --point 3,20 --point 0,-10 --point 6,50 d.csv | pick fit | near 1e-9 13.5 2 24
    medpolish --grid 1:2:0.5,0:5:5 d.csv | pick fit | near 1e-9 6 6.5 7 7.5 8 8.5
    printf 'name,y,x\nwell,20,3\n' | medpolish --at - d.csv | is name,y,x,fit well,20,3,13.5
}

@test "--snap moves scattered data to the nearest nodes" {
    additive | awk -F, -v OFS=, 'NR > 1 { $1 += (NR - 6) / 10; $2 -= NR - 6 } 1' >d.csv
    medpolish --snap 1:4:1,0:30:10 --effects d.csv | is "${EFFECTS[@]}"
    scatter 200 | fails 1 --snap medpolish -z z
    warns outside medpolish --snap 1:2:1,0:30:10 d.csv >out.csv
}

@test "three dimensions" {
    printf '%s\n' x,y,z,v {0,1,2},{0,10,20},{0,100,200} | awk -F, 'NR == 1 { print; next } { print $0 "," $1 + $2 + $3 }' |
        medpolish -c x,y,z --point 0.5,15,300 | pick fit | near 1e-9 315.5
}
