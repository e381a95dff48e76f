#!/usr/bin/env bats
# ppdens's maps, tables and messages, against published values and sums done by hand.

load helpers

pines() { ppdens --window 0:200,0:200 "$@" "$DATA/longleaf.csv"; }
square() { ppdens --window 0:10,0:10 "$@"; }
points() { printf '%s\n' x,y "$@"; }

# The distances are 1, 2 and sqrt(5), and each point is at least 4 from the edge.
trio() { printf '%s\n' 'name,x,y,w' '"oak, old",4.0,4,1' 007,5,4,2 elm,4,6,3; }
pairs() { printf '%s\n' kind,x,y b,1,1 a,5,5 b,2,1 a,5,7; }

@test "longleaf: the peak of Cressie's figure 8.8" {
    silent pines --kernel product --bandwidth 40 --grid 0:200:2,0:200:2 | pick x,y,intensity |
        sort -k3g | line '$' | near 5e-7 150 120 0.029723
}

@test "each kernel, and what its bandwidth means" {
    at() { points 5,5 | square --bandwidth 2 --correction none --point 5,5 --point 6,6 --point 7,5 "$@"; }
    # exp(0, -1/4, -1/2) / (8 pi); (1, 1/2, 0) / (2 pi); (1, 9/16, 0) * 9/64
    at | pick intensity | near 1e-9 0.0397887358 0.0309874986 0.0241330882
    at --kernel epanechnikov | pick intensity | near 1e-9 0.1591549431 0.0795774715 0
    at --kernel product | pick intensity | near 1e-9 0.140625 0.0791015625 0
}

@test "each correction, for a point in a corner" {
    # The kernel is 9/16 there and 27/64 half a bandwidth along the side, where 27/64 is inside.
    at() { points 0,0 | square --kernel product --bandwidth 1 --point 0,0 --point 0.5,0 "$@"; }
    at | pick intensity | near 1e-9 2.25 1
    at --correction diggle | pick intensity | near 1e-9 2.25 1.6875
    at --correction none | pick intensity | near 1e-9 0.5625 0.421875
}

@test "Diggle's correction keeps the mass in a disc, a sector and a polygon with a hole" {
    echo 'POLYGON((0 0,10 0,10 10,0 10,0 0),(2 2,2 3,4 3,4 2,2 2))' >holed.wkt
    for window in --window=disc:5,5,5 --window=sector:5,5,5,90,360 --window-file=holed.wkt; do
        points 5,5 3,3 0,5 5,1 | ppdens "$window" --bandwidth 1 --correction diggle | pick intensity |
            awk '{ sum += $1 } END { print sum / 400 }' | near 3e-3 4
    done
}

@test "the default grid's cells cover the window, and a raster is missing outside it" {
    points 1,1 | ppdens --window 0:20,0:9.95 --bandwidth 3 | pick x,y | sed -n '1p;$p;$=' |
        near 1e-12 0.05 0.025 19.95 9.925 20000
    points 1,1 | ppdens --window sector:0,0,2,0,90 --kernel product --bandwidth 1 --correction none \
        --grid 2 --format asc >map.asc
    grep -E '^(ncols|nrows|cellsize)' map.asc | awk '{ print $2 }' | near 0 2 2 1
    missing=$(awk 'tolower($1) == "nodata_value" { print $2 }' map.asc)
    tail -n 2 map.asc | near 1e-9 0.31640625 "$missing" 0.31640625 0.31640625
    pines --bandwidth 20 --grid 4 --format gslib | tail -n 16 |
        diff - <(pines --bandwidth 20 --grid 4 | pick intensity)
    warns 'finer --grid' square --bandwidth 0.01 <(points 1,1) | line 1 | is x,y,intensity
}

@test "--at keeps the targets' columns, and counts those outside" {
    printf '%s\n' plot,x,y a,5,5 b,11,5 c,NA,5 >at.csv
    points 5,5 | warns '1 target is masked' square --kernel product --bandwidth 1 --at at.csv |
        is plot,x,y,intensity a,5,5,0.5625 c,NA,5,NA
}

@test "--at-data keeps the rows' text, and leaves each point out" {
    # 9/256 times: 15/16 + 3/4; 15/16 + 45/64; 3/4 + 45/64
    trio | silent square --kernel product --bandwidth 4 --at-data --digits 12 | is name,x,y,w,intensity \
        '"oak, old",4.0,4,1,0.059326171875' 007,5,4,2,0.0576782226562 elm,4,6,3,0.0510864257812
    trio | square --kernel product --bandwidth 4 --at-data --leave-in --weights w | awk -F, 'NR > 1 { print $NF }' |
        near 1e-9 0.1801757813 0.1774291992 0.1812744141
    printf '%s\n' '1 1' '20 1' '1 2' | square -q --drop-outside --kernel product --bandwidth 2 --correction none --at-data |
        is x,y,intensity 1,1,0.10546875 1,2,0.10546875
    trio | warns '1 point has no other' square --kernel epanechnikov --bandwidth 1.5 --at-data | line 4 | is elm,4,6,3,0
    said 'line 4'
}

@test "--at-data feeds ppk, and a second run renames the first's column" {
    pines --bandwidth 1e6 --at-data >flat.csv
    # So wide a kernel gives (n - 1) / A, and so K times n / (n - 1).
    silent ppk --window 0:200,0:200 --intensity intensity --r 20 flat.csv | pick K |
        near_rel 1e-6 "$(awk 'BEGIN { printf "%.6f", 1592.647 * (584 / 583) ^ 2 }')"
    warns intensity_in ppdens --window 0:200,0:200 --bandwidth 9 --at-data flat.csv | line 1 |
        is x,y,dbh,intensity_in,intensity
}

@test "neighbours: plain, cut by the edge, and as a bandwidth" {
    # 3 / (4 pi); from a corner, 1 / (32 pi / 4); 2 (1 + 3/4) / (4 pi)
    trio | silent square --method nearest --neighbours 3 --point 4,4 | pick intensity | near 1e-9 0.2387324146
    trio | square --method nearest --neighbours 1 --point 0,0 | pick intensity | near 1e-9 0.0397887358
    trio | square --method adaptive --kernel epanechnikov --neighbours 3 --point 4,4 | pick intensity |
        near 1e-9 0.2785211504
    warns 'chose --neighbours 24' pines --method nearest --grid 3 >chosen.csv
    pines --method nearest --neighbours 24 --grid 3 | cmp - chosen.csv
}

@test "Dirichlet tiles: areas, the edge, the summary and the map" {
    nine() { points {1,4,8},{2,5,8}; }
    nine | silent square --method dirichlet --at-data >tiles.csv
    pick area tiles.csv | near 1e-9 8.75 7.5 8.75 12.25 10.5 12.25 14 12 14
    pick edge tiles.csv | near 0 1 1 1 1 0 1 1 1 1
    nine | square --method dirichlet --point 5,5 --point 9,9 | pick intensity | near 1e-9 0.0952380952 0.0714285714
    nine | warns 'fewer than 2 tiles' square --method dirichlet --summary | is tiles,inner,mean,sd,cv 9,1,10.5,NA,NA
    points {1,3,5,9},{2,5,8} | square --method dirichlet --summary | pick inner,mean,sd,cv |
        near 1e-9 2 7.5 2.121320344 0.2828427125
    # A tile meets the edge of a hole that is wholly inside it.
    echo 'POLYGON((0 0,10 0,10 10,0 10,0 0),(4.5 4,5.5 4,5.5 5,4.5 5,4.5 4))' >holed.wkt
    nine | ppdens --window-file holed.wkt --method dirichlet --at-data | pick area,edge | line 5 | near 1e-9 9.5 1
    points 1,5 2,5 2,5 8,5 | warns 'lines 3 and 4' square --method dirichlet --at-data | pick area |
        near 1e-9 15 17.5 17.5 50
}

@test "each rule reports its choice, which gives the same map again" {
    # spatstat 3.0: bw.ppl(diggle = TRUE), bw.diggle, bw.CvL and bw.scott.iso, on fine ranges
    while read -r rule expected tolerance; do
        warns "standard deviation" pines --bandwidth "$rule" --grid 5 >chosen.csv
        h=$(sed 's/.*--bandwidth \([0-9.]*\),.*/\1/' stderr)
        near_rel "$tolerance" "$expected" <<<"$h"
        silent pines --bandwidth "$h" --grid 5 | cmp - chosen.csv
    done <<'END'
likelihood 5.45 0.005
mse 2.490234 0.02
cvl 11.87 0.005
scott 18.35295 0.005
END
    pines -q --criterion | pick bandwidth,criterion | sort -k2g | line 1 | cut -d' ' -f1 | near_rel 0.005 5.45
    # The best radius is just beyond the stray point's 4.4449, and must not be rounded back inside.
    { points 9.5,5 5.0551,5 && scatter 900 | awk -F, 'NR > 1 { print 4 + $1 / 100 "," 4.5 + $2 / 100 }'; } |
        warns '4.45, the kernel' square --kernel epanechnikov --at-data | pick intensity | grep -c '[1-9]' | is 902
    points {1,3,5,7,9},{1,3,5,7,9} | warns 'widest' square --point 5,5 | line 1 | is x,y,intensity
}

@test "groups: a map for each, rows in their own order, and a choice for each" {
    set -- --by kind --kernel product --bandwidth 4 --correction none
    pairs | silent square "$@" --point 1,1 --point 9,9 |
        is kind,x,y,intensity b,1,1,0.06811523438 b,9,9,0 a,1,1,0 a,9,9,0
    pairs | square "$@" --at-data | pick x,intensity |
        near 1e-9 1 0.0329589844 5 0.0263671875 2 0.0329589844 5 0.0263671875
    printf '%s\n' kind,x,y plot,1,1 >at.csv
    pairs | warns kind_in square "$@" --at at.csv | cut -d, -f1-2 | is kind,kind_in b,plot a,plot
    pairs | fails 2 'a raster holds one pattern' square "$@" -o map.asc
    pairs | fails 2 'one pattern' square "$@" --shard 1/2
    simpp -n 30 --window 0:10,0:10 --nsim 2 --seed 1 | warns 'sim 2: chose' square --grid 2 | cut -d, -f1 | uniq |
        is sim 1 2
    simpp -n 30 --window 0:10,0:10 --seed 1 | square --bandwidth 2 --grid 2 --format asc | line 1 | grep -c ncols | is 1
}

@test "threads and shards change no byte" {
    scatter 1200 | sed '1s/$/,sim/; 2,$s/$/,1/' >many.csv
    set -- ppdens -q --window disc:50,50,71 --grid 100 many.csv
    "$@" -j 1 >whole.csv
    "$@" -j 3 | cmp - whole.csv
    "$@" -j 1 --method dirichlet | cmp - <("$@" -j 3 --method dirichlet)
    set -- "$@" --bandwidth 9
    "$@" >whole.csv
    merged joined.csv "$@"
    cmp joined.csv whole.csv
    merged joined.asc "$@"
    "$@" --format asc | cmp - joined.asc
}

@test "too few, coincident and other bad points are named" {
    points 1,1 2,2 | fails 1 'fewer than 3 points' square
    points 1,1 1,1 1,1 | fails 1 'all the points coincide' square
    points 1,1 1,1 2,2 2,2 | fails 1 'every point coincides with another' square
    points 1,1 1,1 2,2 5,3 | warns 'lines 2 and 3' square --point 1,1 | line 1 | is x,y,intensity
    points 1,1 1,2 1,3 | fails 1 'same x or y' square --bandwidth scott
    points 1,1 | fails 1 'no other' square --bandwidth 1 --at-data
    points 1,1 2,2 | fails 1 'only 2 points' square --method nearest --neighbours 3
    points 1,1 2,2 | fails 1 'only 1 other point' square --method adaptive --at-data
    points 1,1 1,1 1,1 2,2 | fails 1 'exactly at 1,1' square --method nearest --neighbours 2 --at-data
    [ ! -s stdout ]
    points 1,1 11,1 | fails 1 'line 3' square --bandwidth 1
    points 11,1 | fails 1 'no point in the window' square --bandwidth 1 --drop-outside
    printf '%s\n' x,y,w 1,1,2 2,2,-1 | fails 1 ':3: the weight is -1' square --bandwidth 1 --weights w
    points 1,1 | fails 1 'units' square --bandwidth 1e-20
    pairs | fails 1 'kind b: ' square --by kind
    points 1,1 2,3 | fails 2 planar ppdens --lonlat --window sphere --bandwidth 1
    printf '%s\n' x,y,z 1,1,1 | fails 2 planar ppdens -c x,y,z --window 0:2,0:2,0:2 --bandwidth 1 --at-data
}

@test "options that do not go together are refused" {
    while read -r fragment options; do
        read -ra words <<<"$options"
        fails 2 "$fragment" pines "${words[@]}"
    done <<'END'
--bandwidth --bandwidth 0
--bandwidth --bandwidth 12x
--bandwidth --method nearest --bandwidth likelihood
--neighbours --neighbours 3
--kernel --method nearest --kernel gaussian
--correction --method dirichlet --correction uniform
diggle --method adaptive --correction diggle
neighbours --method adaptive --neighbours 1
weights --method nearest --weights dbh
--leave-in --leave-in
--summary --summary
--criterion --criterion --bandwidth 3
--at-data --at-data --grid 5
--shard --at-data --shard 1/2
grid --at-data --format asc
many --grid 1000000
END
}
