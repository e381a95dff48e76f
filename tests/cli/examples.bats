#!/usr/bin/env bats
# The example analyses run under make -j, draw their figures, and are then up to date.

load helpers

analyse() { # NAME FIGURES
    unset MAKEFLAGS MFLAGS
    make -s -j 4 -f "$ROOT/scripts/examples/$1.mk"
    make -q -f "$ROOT/scripts/examples/$1.mk"
    for figure in *.png; do head -c 4 "$figure" | tail -c 3 && echo; done | grep -c PNG | is "$2"
}

@test "coal ash" {
    analyse coalash 4
    pick n ash-scores.csv | is 208
    gdalinfo ash-map.asc | grep 'Size is' | is 'Size is 170, 240'
}

@test "the Wolfcamp aquifer" {
    analyse wolfcamp 3
    krige -M head.model --trend 1 --grid 300 "$DATA/wolfcamp.csv" | cmp - head-map.csv
}

@test "the longleaf pines" {
    analyse longleaf 4
    pick p pines-tests.csv | sed -n 1,2p | is 0.001 0.001
}

@test "the analysis about an origin finds the sector in which a type was simulated" {
    analyse polar 7
    pick from,to inner-arcs.csv | line 1 | near 25 20 220
    pick p inner-angles.csv | is 0.01 0.01
}

@test "Byth's power table" {
    unset MAKEFLAGS MFLAGS
    set -- -f "$ROOT/scripts/examples/power.mk" NSIM=200 CLUSTERS='2_0.02 3_0.1'
    make -s -j 4 "$@"
    make -q "$@"
    # Her Table 2.1 has 100 patterns to a row, so a difference has a standard error of up to 6.
    grep -v semi power.csv | cut -d, -f4- | sed 1d | tr , ' ' |
        near 15 80 92 92 50 79 79 85 38 43 51 34 13 13 22 9 9 21 9 5 5
}
