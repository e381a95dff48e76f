#!/usr/bin/env bats
# ppnn on maps and field sheets, against spatstat, sums done by hand, and bad input.

load helpers

pines() { ppnn --window 0:200,0:200 "$@" "$DATA/longleaf.csv"; }
square() { ppnn --window 0:10,0:10 "$@"; }
rows() { printf '%s\n' "$@"; }

# only NAMES: the header, and the rows of these tests or terms, which have | between.
only() { grep -E "^(test|term|$1),"; }

sheet() { rows plot,x1,x2,y1,z1,w,angle a,1,2,2,2,1,10 a,2,4,2,4,4,90 a,3,5,1,2,2,180 a,1,2,3,2,1,30 a,2,3,1,2,2,60; }

@test "the default needs no seed, is quiet, and repeats" {
    silent pines >first.csv
    pines -j 3 | cmp - first.csv
    pick test,n,law,tail,clustering first.csv |
        is 'clark-evans 584 normal-donnelly both low' 'dmin 584 exponential upper low'
    line 1 <first.csv | cut -d, -f1-3 | is test,statistic,p
}

@test "longleaf: Clark and Evans's ratio and Skellam's statistic, with each correction" {
    set -- -q --tests clark-evans,skellam
    pines "$@" | pick statistic | near_rel 1e-5 0.83205 1009.23
    pines "$@" --correction torus | pick statistic | near_rel 1e-5 0.82655 985.92
    # spatstat's clarkevans and clarkevans.test
    pines --tests clark-evans --correction donnelly | pick statistic,theo | near 1e-7 0.81767995 1
    pines --tests clark-evans --guard 20 | pick statistic | near 1e-7 0.7723371
    warns 'reject too often' pines --tests clark-evans --textbook | pick p | near_rel 0.02 8.22e-15
    warns 'law of skellam does not hold' pines --tests skellam >/dev/null
}

@test "a correction of the ratio leaves its p alone, and one tail halves it" {
    p=$(pines | only clark-evans | pick p)
    pines --correction donnelly | only clark-evans | pick p | near_rel 1e-8 "$p"
    pines --alternative clustered | pick p | awk '{ print 2 * $1 }' | near_rel 1e-5 "$p"
    pines --alternative regular | only clark-evans | pick p,tail | is '1 upper'
}

@test "the least distance has Ripley's law" {
    # 200 points in a square of side 2, two of which are 0.005 apart
    awk 'BEGIN { print "x,y\n0.005,0"; for (i = 0; i < 199; i++) print i % 15 / 8 "," int(i / 15) / 8 }' >map.csv
    ppnn -q --window 0:2,0:2 --tests dmin --textbook map.csv | pick statistic,p | near 5e-4 0.005 0.675
}

@test "--distances keeps the coordinates' text, and needs no window" {
    rows id,x,y a,0.0,0 b,3.00,4 c,3,10 | silent ppnn --distances -k 2 --digits 4 |
        is x,y,dist,dist2,neighbour 0.0,0,5,10.44,3 3.00,4,5,6,2 3,10,6,10.44,3
    rows x,y 1,5 9,5 4,5 | square --distances --correction torus | pick dist | is 2 2 3
    rows x,y 1,5 9,5 4,5 | square --distances --guard 2 | pick dist,neighbour | is 'NA NA' 'NA NA' '3 2'
    rows lon,lat 179,0 -179,0 | ppnn --distances --lonlat | pick dist | near 1e-3 222.390 222.390
    rows x,y,z 0,0,0 1,2,2 | ppnn --distances -c x,y,z | pick dist | is 3 3
}

@test "--ratios: the means of spatstat's nndist over Thompson's values" {
    pines --ratios -k 3 | pick dist | near 1e-6 3.443067 5.3326174 6.849791
    pines --ratios -k 3 | pick theo | awk '{ print $1 * sqrt(0.0146) }' | near 1e-5 0.5 0.75 0.9375
    pines --ratios -k 3 --correction torus --nsim 39 --seed 1 | pick ratio,lo,hi,p |
        awk '{ print ($1 < $2 && $2 < 1 && 1 < $3), $4 }' | is '1 0.05' '1 0.05' '1 0.05'
}

@test "a sheet's statistics, by hand" {
    sheet | silent ppnn --sheet --lambda 0.1 >got.csv
    # The squares of x1, x2, y1 and z1 add to 19, 58, 19 and 32; x1, y1 and z1 to 9, 9 and 12.
    while read -r name formula; do
        only "$name" <got.csv | pick statistic |
            near 1e-8 "$(awk "BEGIN { pi = atan2(0, -1); printf \"%.12g\", $formula }")"
    done <<'END'
clark-evans 2 * sqrt(0.1) * 9 / 5
skellam 2 * pi * 1.9
pielou pi * 1.9 / 5
eberhardt 5 * 19 / 81
pollard 60 * (5 * log(19 / 5) - log(144)) / 36
hopkins-f 1
hopkins-n (1/5 + 1/2 + 9/10 + 1/10 + 4/5) / 5
tsquare-f 19 / 16
tsquare-n (1/3 + 1/3 + 9/11 + 1/3 + 2/3) / 5
tsquare-star (2 * (4/3 + 1/9) + 2 * (8/3 + 1/3) + 36/11 + 9/17) / 25
tsquare-e 10 * 70 / (9 * sqrt(2) + 12)^2
tsquare-min 2 * (4/3 + 2/11) / 5
diggle 240 * (5 * log(14) - log(6 * 24 * 22 * 6 * 12)) / 66
cormack 2 * log(27 * 11/9 * 3/2)
holgate-f 19 / 39
holgate-beta 19 / 58
holgate-n (3/4 + 9/25 + 4/9) / 5
holgate-b-clustered 1
END
    # Where w is x1 the area beyond is pi/3 + sqrt(3)/2 of its square; where it is twice, 3 pi.
    rows x1,w 1,1 2,2 1,2 | ppnn --sheet --tests cox-lewis,satyamurthi | pick statistic,n |
        near 1e-7 0.50466014 2 -0.047112271 3
}

@test "a sheet's columns may have other names, and gaps" {
    sheet | ppnn --sheet --tests tsquare-f >want.csv
    sheet | sed '1s/x1/X/; 1s/z1/z/' | ppnn --sheet --tests tsquare-f | cmp - want.csv
    sheet | sed '1s/x1/near/' | ppnn --columns x1=near,z1=5 --tests tsquare-f | cmp - want.csv
    rows x1,y1,z1 1,,2 2,1,2 1,3,2 | warns 'y1 is missing in 1 of 3 rows (first at line 2)' \
        ppnn --sheet --tests hopkins-f,tsquare-f | pick statistic,n | is '0.5 2' '1 3'
    rows x1,y1 1, 2, ,1 ,3 ,4 | ppnn -q --sheet --tests hopkins-f | pick statistic,n | is '0.5 2'
}

@test "impossible sheets are refused by line" {
    rows x1,z1 1,2 -1,2 | fails 1 'stdin:3: x1 is -1' ppnn --sheet
    rows x1,x2 1,2 3,2 | fails 1 'stdin:3: x1 is 3 and x2 is 2' ppnn --sheet
    rows x1,z1,w 1,2,3 1,2,1 | fails 1 'stdin:2: w is 3 and z1 is 2' ppnn --sheet --intensity
    rows x1,x2,angle 1,2,200 1,2,1 | fails 1 '0 to 180' ppnn --sheet
    rows x1,x2,angle 1,2,3 1,2,1 1,3,2 2,3,1 | warns 'must be in degrees' ppnn --sheet >/dev/null
    rows a,b 1,2 | fails 1 'give --columns' ppnn --sheet
    rows x,x1 1,2 | fails 1 'both x and x1' ppnn --sheet
    rows y1 1 2 | fails 1 'needs the column x1, or y1 and --lambda' ppnn --sheet
    rows x1,z1 1,2 2,3 3,1 | fails 2 'looks like a field sheet' ppnn
    sheet | fails 2 'clark-evans needs --lambda' ppnn --sheet --tests clark-evans
}

@test "broken triangles and doubtful headings draw a warning" {
    rows x1,x2,w 2,3,2 1,1.5,30 | warns 'stdin:3: w is longer' ppnn --sheet >out.csv
    rows x1,x2,w 1,30,1 2,3,2 | warns 'stdin:2: x2 is longer' ppnn --sheet >out.csv
    rows x1,x2,z1 1,30,1 2,3,2 | warns 'stdin:2: x2 is longer' ppnn --sheet >out.csv
    rows x1,x3,z1,z2 1,30,1,2 2,3,2,3 | warns 'stdin:2: x3 is longer' ppnn --sheet >out.csv
    rows x1,x2,angle,w 1,2,10,2.9 2,3,90,2 | warns 'stdin:2: w is longer' ppnn --sheet >out.csv
    rows x1,x2,angle,w 1,2,180,3 3,4,90,5 | silent ppnn --sheet --tests holgate-f >out.csv
    rows x,y 1,3 2,1 | warns 'not as coordinates' ppnn --sheet >out.csv
    rows X,W 1,3 2,1 | warns 'the other way round' ppnn --sheet >out.csv
    rows x,y 1,3 2,1 | silent ppnn --columns x1=x,y1=y --tests hopkins-f | pick statistic | is 0.5
    fails 2 'needs a sample or a sheet' pines --level 0.1
}

@test "the sheet of a sample gives the sample's tests and estimates" {
    set -- --sample 16 --sampling semi-systematic --seed 4
    pines "$@" --distances --digits 17 >sheet.csv
    silent ppnn --sheet --lambda 0.0146 --digits 8 sheet.csv | cmp - <(pines "$@" --digits 8)
    ppnn --sheet --intensity sheet.csv | cmp - <(pines "$@" --intensity)
    pines "$@" --distances --digits 17 --seed 5 >other.csv
    differ sheet.csv other.csv
    warns 'to repeat this run' pines --intensity | line 2 | cut -d, -f1 | is 'E*'
}

@test "given points and plants, with a neighbour just on the T-square's line" {
    rows x,y 0.4,0.5 0.1,0.9 0.5,0.1 0.95,0.95 >map.csv
    rows y,x 0.5,0.4 0.35,0.2 >at.csv
    silent ppnn --window 0:1,0:1 --at at.csv --plants 2,4 --distances map.csv |
        pick plant,x1,y1,z1 | line 2 | near 1e-9 5 0.25 0.7106335202 0.5
    rows x,y 4.4,5.3 4.1,5.7 9,9 >map.csv
    rows x,y 4,5 >at.csv
    square --at at.csv --distances map.csv | pick x1,z1 | near 1e-9 0.5 0.5
    fails 1 'plant 3 is in the guard' square --at at.csv --plants 3 --guard 2 map.csv
    fails 1 'no plant 4' square --at at.csv --plants 4 map.csv
    rows x,y 4,50 >at.csv
    fails 1 'at.csv:2: the sample point is outside' square --at at.csv map.csv
}

@test "estimates of intensity, by hand" {
    sheet | silent ppnn --sheet --intensity >got.csv
    while read -r name formula; do
        grep -F -e term, -e "$name," got.csv | pick estimate |
            near 1e-9 "$(awk "BEGIN { pi = atan2(0, -1); printf \"%.12g\", $formula }")"
    done <<'END'
E* 25 / (2 * sqrt(2) * 9 * 12)
E+ 12.5 * (1 / 324 + 1 / 288)
xy1-ml-geometric 5 / (pi * 19)
xz1-ml-geometric 5 * sqrt(2) / (pi * sqrt(19 * 32))
xz1-ml-arithmetic 2.5 * (1 / 19 + 2 / 32) / pi
x1-median log(2) / (4 * pi)
batcheler-hodder 5 / (pi * 19 * 3.473 * 3.717^(-1.9131 * sqrt(14 / 90)))
END
    rows x3 1 2 | ppnn --sheet --intensity --cluster-size 6 | only 'x3-clusters|x3-morisita' |
        pick estimate | near 1e-9 0.7639437268 0.3978873577
}

@test "Byth's limits on the sampling intensity" {
    simpp --window 0:1,0:1 -n 500 --seed 1 >map.csv
    # 180 plants are expected within this guard.
    unit() { ppnn --window 0:1,0:1 --guard 0.2 --seed 1 "$@" map.csv >/dev/null; }
    while read -r most limit options; do
        read -ra words <<<"$options"
        silent unit --sample "$most" "${words[@]}"
        warns "past Byth's limit of $limit%" unit --sample $((most + 1)) "${words[@]}"
        silent unit --sample $((most + 1)) --nsim 3 "${words[@]}"
    done <<'END'
9 5 --tests hopkins-f
18 10 --tests tsquare-f
45 25 --tests holgate-n --sampling semi-systematic
18 10 --tests hopkins-n --listed 0.5
9 5 --tests hopkins-n --listed 0.25
END
    warns 'of the edge' unit --sample 9 --guard 0.01
    warns 'plants to choose from' unit --sample 300
}

@test "windows in which Donnelly's moments fail are warned of" {
    simpp --window 0:100,0:1 -n 30 --seed 1 | warns 'too narrow' ppnn --window 0:100,0:1 >/dev/null
    rows x,y 0,0 9,0 9,1 1,1 1,9 0,9 >ell.csv
    simpp --window-file ell.csv -n 30 --seed 1 >map.csv
    warns 'far from round' ppnn --window-file ell.csv map.csv >/dev/null
    silent ppnn --window-file ell.csv --nsim 9 --seed 1 map.csv >/dev/null
    warns 'guard is narrow' pines --guard 1 >/dev/null
}

@test "--covariance starts from the variance of x1, and scales with the intensity" {
    ppnn --covariance 0,9 --lambda 4 | pick cov,cor | near 1e-9 0.01707747155 1 0 0
    ppnn --covariance 0.5 --lambda 1 | pick cor |
        near 1e-9 "$(ppnn --covariance 5 --lambda 0.01 | pick cor)"
    fails 2 'needs --lambda' ppnn --covariance 1
}

@test "too few points, and coincident ones" {
    rows x,y 1,1 | fails 1 'too few points: there is 1, and 2 are needed' square
    rows x,y 1,1 2,2 | fails 1 'there are 2, and 3 are needed' square --distances -k 2
    rows sim,x,y 1,1,1 1,2,2 2,3,3 | fails 1 'sim 2: stdin: too few points' square
    rows x,y 1,1 2,2 | warns 'too few for its law' square >/dev/null
    rows x1,z1 1,2 | fails 1 'too few distances' ppnn --sheet
    rows x1,z1 1,2 | fails 1 'too few distances' ppnn --sheet --intensity
    rows x,y 1,1 5,5 5,5 | warns 'coincide: the distance y1 is 0 in 2 of 3 rows (first at line 3)' square |
        only dmin | pick statistic,p | is '0 1'
    rows x1,z1 1,0 2,1 | warns 'coincide: the distance z1 is 0' ppnn --sheet --tests tsquare-f >/dev/null
    rows x1,z1 1,2 0,1 2,2 >zero.csv
    fails 1 'zero.csv:3: x1 is 0, as between coincident points, and pollard' \
        ppnn --sheet --tests pollard zero.csv
    warns 'cormack would divide by it or take its logarithm; that test is left out' \
        ppnn --sheet zero.csv >got.csv
    awk -F, 'NR > 1 && $2 $3 ~ /^[-+.e0-9]*$/ { print $1 }' got.csv |
        is eberhardt tsquare-{f,n,star,e,min} diggle
    rows x1,z1 1,0 2,0 | warns 'from E* on, are left out' ppnn --sheet --intensity | pick term |
        is x1-ml x1-mean x1-median
    rows x1 0 0 | fails 1 'the distances are 0' ppnn --sheet --intensity
}

@test "groups are taken in turn, and a warning that repeats is counted" {
    simpp --window 0:10,0:10 -n 60 --nsim 11 --seed 1 >maps.csv
    square maps.csv | grep '^3,' | cmp - <(grep -E '^(sim|3),' maps.csv | square | sed 1d)
    warns '10 more groups had a warning like' square --sample 12 --tests tsquare-f --seed 1 maps.csv |
        pick sim | is {1..11}
    grep -c 'sampling intensity' stderr | is 1
    rows plot,x1,z1 '"b,1",1,2' a,3,2 '"b,1",1,2' a,3,2 | ppnn --sheet --by plot --tests tsquare-f |
        sed 1d | cut -c1-19 | is '"b,1",tsquare-f,0.5' 'a,tsquare-f,4.5,0.1'
}

@test "Knox, Mantel and the scan" {
    # Two outbreaks of three. Of the 20 ways to deal the early times, 2 keep them together.
    rows x,y,day 1,1,1 1,2,1 2,1,1 8,8,9 8,9,9 9,8,9 >cases.csv
    silent ppnn --time day --close 2,0 --seed 1 --nsim 9999 cases.csv >got.csv
    only knox <got.csv | pick statistic,theo | is '6 2.4'
    pick p got.csv | near 0.01 0.1 0.1
    silent square --scan 1.5 --seed 1 cases.csv | pick statistic,x,y | is '3 1 1'
    square --scan 1,1.5 --seed 1 cases.csv | pick statistic | is 2
    # Two points are within 5 along both axes with chance (3/4)^2.
    rows x,y 1,1 2,2 | square --scan 5 --seed 1 --nsim 9999 | pick p | near 0.02 0.5625
    rows x,y,day 1,1,1 1,2,1 2,1,1 | fails 1 'the same time' ppnn --time day
    fails 2 'knox needs --close' ppnn --time day --tests knox cases.csv
    fails 2 'fit in the window' square --scan 11 cases.csv
}

@test "threads and shards give the same bytes" {
    simpp --window 0:10,0:10 -n 80 --nsim 4 --seed 1 | awk '{ print $0 "," (NR > 1 ? NR % 7 : "t") }' >maps.csv
    square --sample 6 --seed 1 --distances maps.csv >sheets.csv
    while read -ra job; do
        [[ ${job[0]} == --sheet ]] || job+=(--window '0:10,0:10' maps.csv)
        ppnn -q -j 1 --seed 2 "${job[@]}" >whole.csv
        ppnn -q -j 3 --seed 2 "${job[@]}" | cmp - whole.csv
        merged joined.csv ppnn -q --seed 2 "${job[@]}"
        cmp joined.csv whole.csv
    done <<'END'
--sample 5
--sample 5 --nsim 19
--distances
--intensity
--ratios --nsim 19
--time t --close 1,1 --nsim 19
--scan 2 --nsim 19
--sheet sheets.csv
--sheet --nsim 19 sheets.csv
END
}

@test "options that make no sense together" {
    while IFS='|' read -r options message; do
        read -ra words <<<"$options"
        fails 2 "$message" pines "${words[@]}"
    done <<'END'
--tests hopkins|the choices here are clark-evans
--tests dmin --sample 9|dmin needs every point
--sheet|--window needs a map
--lambda 1|a map has its own
--distances --nsim 9|--nsim is for tests
--distances --intensity|--intensity
-k 2|needs --distances or --ratios
--ratios -k 1001|from 1 to 1000
--guard 100|leaves nothing
--guard 5 --correction torus|no other correction
--sample 9 --correction donnelly|not for a sample
--listed 2|up to 1
--intensity --cluster-size 2|at least 3
--time dbh --close 1|a distance and a time
--scan 5 --nsim 0|no law but
--sample 9 --level 5|between 0 and 1
END
}
