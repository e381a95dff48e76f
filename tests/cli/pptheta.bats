#!/usr/bin/env bats
# pptheta's conventions and refusals. Its formulas are in tests/unit.

load helpers

theta() { pptheta --window disc:0,0,10 "$@"; }

# at R AZIMUTH [TYPE]...: points of the types a and b.
at() {
    echo x,y,kind
    printf '%s\n' "$@" | awk '{ a = $2 * atan2(1, 1) / 45; printf "%.15g,%.15g,%s\n", $1 * sin(a), $1 * cos(a), $3 ? $3 : "a" }'
}

@test "K1 counts ordered pairs by the first point's radius, with ties inside" {
    at '3 30' '4 30' '4 30' '9 200' | theta --r 3,4,10 --t 0,1 | pick pairs | near 0 0 2 2 6 2 6
}

@test "a quarter's pair is 4 in the disc and 16 as printed, and the cone joins its edges" {
    at '5 45' '5.5 45' >pair.csv
    theta --sector 0,90 --r 5 --t 1 pair.csv | pick K1 | near 1e-12 4
    theta --sector 0,90 --r 5 --t 1 --factor printed pair.csv | pick K1 | near 1e-12 16
    pptheta --window sector:0,0,10,0,90 --r 5 --t 1 pair.csv | pick K1 | near 1e-12 4
    at '5 1' '5 89' >edges.csv
    theta --sector 0,90 --r 10 --t 0.17,0.18 --distance cone edges.csv | pick pairs | near 0 0 2
    theta --sector 0,90 --r 10 --t 0.18 edges.csv | pick pairs | near 0 0
}

@test "the openings of the sectors in Byth's Table 6.1" {
    { echo x,y && seq 0 19 | awk '{ print 5 * cos($1) "," 5 * sin($1) }'; } >ring.csv
    for sector in 4.02,1.13 4.34,1.26 4.15,0.82 0,6.283185 4.71,0.50 0.44,3.08 5.72,2.83; do
        theta --radians --sector $sector --stat angular --bandwidth 1 --steps 1 ring.csv |
            pick theo | awk 'NR == 1 { print 1 / $1 }'
    done | near 0.005 3.39 3.20 2.95 6.283 2.07 2.64 3.39
}

@test "an arc is an azimuth clockwise, or a theta anticlockwise, and --sector takes it back" {
    at '5 350' '6 10' '5 0' '5 180' >caps.csv
    theta --stat arcs --angular-bandwidth 20 caps.csv >arcs.csv
    pick n arcs.csv | is 3 1
    pick trim_from,trim_to arcs.csv | line 1 | near 1e-6 345 15
    pick from,to arcs.csv | awk '{ print $1 + $2, ($1 > $2) }' | near 0.01 360 1 360 0
    theta --stat arcs --radians --angular-bandwidth 0.3490658504 caps.csv >radians.csv
    pick to radians.csv | awk 'NR == 1 { print 450 - $1 * 45 / atan2(1, 1) }' |
        near 1e-3 "$(pick from arcs.csv | line 1)"
    theta --sector "$(cut -d, -f1,2 arcs.csv | line 2)" --r 10 --t 5 caps.csv | pick pairs | is 6
}

@test "the rank-sum test with ties is R's wilcox.test" {
    at '1 0 a' '2 10 a' '2 77 a' '4 20 a' '2 30 b' '5 40 b' '5 50 b' '7 60 b' '8 70 b' |
        theta --stat radii --types kind --cross a,b | pick statistic,p,mean_a,mean_b |
        near 1e-6 2 0.06056886 2.25 5.4
}

@test "the default bandwidth is R's bw.nrd0, for the kernel's own spread" {
    at '1 0' '2 10' '4 20' '5 40' '9 60' >caps.csv
    warns 'bandwidth is 1.460376' theta -v --stat radial --kernel gaussian caps.csv >gaussian.csv
    warns 'bandwidth is 2.137772' theta -v --stat radial caps.csv >quartic.csv
}

@test "a model on the cone has the data's count and radii" {
    printf '%s\n' r,density 5,0 6,1 7,0 >ring.csv
    simpp -m conepoisson -n 60 --radial ring.csv --window disc:0,0,10 --seed 1 >caps.csv
    theta -m conepoisson --r 4,10 --t 20 --distance cone --nsim 9 --seed 1 caps.csv |
        pick lo,hi | near 0 0 0 3540 3540
    theta --stat radial caps.csv | cut -d, -f2- >own.csv
    simpp -m conepoisson -n 2000 --radial own.csv --window disc:0,0,10 --seed 1 | pick x,y |
        awk '{ sum += sqrt($1 ^ 2 + $2 ^ 2) } END { print sum / NR }' | near 0.2 6
}

@test "turning one type finds partners, and leaves the radii alone" {
    simpp -m 'linked(0.3,0.05)' --window disc:0,0,10 --seed 1 >caps.csv
    theta --types type --cross 1,2 --r 10 --t 0.2,20 --nsim 19 --seed 1 caps.csv | pick sign | is + 0
    theta --types type --cross 1,2 --nsim 19 --seed 1 --test caps.csv | pick p | is 0.05
}

@test "the surface opens in GDAL the right way up" {
    at '5 0' '5 0' | theta --stat surface --bandwidth 1 --grid 21 -o surface.asc
    gdallocationinfo -valonly -geoloc surface.asc 0 5 | near 1e-6 0.1591549
    at '5 0' '5 0' | theta --stat surface --bandwidth 1 --grid 21 --column laplacian -o bend.asc
    gdallocationinfo -valonly -geoloc bend.asc 0 5 | near 1e-6 -0.3183099
}

@test "too few points, and those without a direction or a spread, are named" {
    at '5 0' | fails 1 'the window has 1 point; at least 2' theta
    at '5 0' '5 10' | fails 1 'the sector has 0 points' theta --sector 90,180
    at '5 0' '5 100 b' | fails 1 'no point of the second type' theta --sector 0,90 --types kind --cross a,b
    at '5 0' '0 0' | fails 1 ':3: a point at the origin has no direction' theta --stat arcs
    at '5 0' '5 10' | fails 1 'give --bandwidth' theta --stat radial
    at '5 0' '5 10 b' | fails 1 'all at one distance' theta --stat radii --types kind --cross a,b
    at '10 0' '10 180' | warns 'edge weight is infinite' theta --r 10 --t 1,20 | pick K1 | is 0 NA
    at '5 0' '6 10' | theta --stat Kstar --r 1,6 --s 6 --theta 10 | pick Kstar | line 1 | is NA
}

@test "options that would be ignored, or cannot be met, are refused" {
    at '5 0' '6 10 b' >caps.csv
    fails 2 'the origin is needed' pptheta caps.csv
    fails 2 'needs --window disc' pptheta --window -9:9,-9:9 caps.csv
    fails 2 '--bandwidth has no part' theta --bandwidth 1 caps.csv
    fails 2 'radial does not take --nsim' theta --stat radial --nsim 9 --seed 1 caps.csv
    fails 2 'radii needs two types' theta --stat radii caps.csv
    fails 2 'needs --nsim' theta -m conepoisson caps.csv
    fails 2 'take no model' theta -m conepoisson --nsim 9 --seed 1 --types kind --cross a,b caps.csv
    fails 2 'beyond the window' theta --r 11 caps.csv
    fails 2 'must rise' theta --t 2,1 caps.csv
    fails 2 'the widest angle' theta --stat Kstar --sector 0,90 --theta 46 caps.csv
    fails 2 'the most is 1000000' theta --stat Kstar --steps 101 caps.csv
    fails 2 'of one pattern' theta --stat surface --by kind caps.csv
    fails 2 'whole disc' pptheta --window sector:0,0,10,0,90 --sector 0,20 caps.csv
}
