#!/usr/bin/env bats
# ppk's summaries and envelopes, against published values and sums done by hand.

load helpers

pines() { ppk --window 0:200,0:200 "$@" "$DATA/longleaf.csv"; }
square() { ppk --window 0:10,0:10 "$@"; }

# The distances are 1, 2 and sqrt(5), and each point is 4 from the edge, so no weight exceeds 1.
trio() { printf '%s\n' x,y,kind,m,lambda 4,4,a,1,0.5 5,4,b,2,0.25 4,6,b,3,0.1; }

# Within r = 1, 2, 3 these have 0 0 0, 0 1 1 and 0 0 1 pairs, where the trio has 1 2 3.
nulls() { printf '%s\n' sim,x,y 1,1,1 1,5,5 1,9,9 2,4,4 2,5.5,4 2,9,9 3,4,4 3,6.5,4 3,9,9; }

@test "longleaf: Cressie's K1, K3, K4 and K5" {
    set -- --r 5,20,50 --divisor square --correction
    pines "$@" none | pick K | near 5e-4 201.961 1523.503 7581.629
    pines "$@" isotropic | pick K | near 5e-4 205.862 1592.647 8859.523
    pines "$@" translate | pick K | near 5e-4 205.9045 1648.595 9462.024
    # Two trees are exactly 20 from the edge, and one 50. They are left out, as by spatstat.
    pines "$@" border | pick K | near 5e-4 207.664 1759.314 9842.976
}

@test "longleaf: more than 8 neighbours within 10 m, about 23 within 20, and L - r peaks at 8" {
    pines --divisor square --r 10,20 | pick K | awk '{ print $1 * 584 / 40000 }' | near 5e-4 8.198 23.2526
    pines --divisor square --stat L --rmax 20 --steps 2000 | pick r,L |
        awk '$2 - $1 > most { most = $2 - $1; at = $1 } END { print at }' | near 1e-9 8.18
}

@test "ties count, whatever other r are asked for, and far from the origin" {
    awk -F, 'NR == 1; NR > 1 { print $1 + 500000 "," $2 + 4000000 }' "$INPUTS/tied-distances.csv" >utm.csv
    for r in --r=1,2,5 --r=0.3,1,1.0001,2,4.9,5,13 '--rmax=5 --steps=5' '--rmax=7 --steps=70' '--rmax=5 --steps=245'; do
        read -ra options <<<"--correction none $r"
        {
            ppk --window 0:20,0:20 "${options[@]}" "$INPUTS/tied-distances.csv"
            ppk --window 500000:500020,4000000:4000020 "${options[@]}" utm.csv
        } | awk -F, '$1 == 1 || $1 == 2 || $1 == 5 { print $2 }' |
            near_rel 1e-8 5.64971751 15.1412429 84.5197740 5.64971751 15.1412429 84.5197740
    done
}

@test "K, L, theo and the divisor" {
    trio | silent square --r 0.5,1,2,3 | pick K,theo |
        near 1e-6 0 0.7853982 33.333333 3.141593 66.666667 12.566371 100 28.274334
    trio | square --r 3 --stat L | pick L,theo | near 1e-6 5.641896 3
    trio | square --r 3 --divisor square | pick K | near 1e-6 66.666667
    trio | square | pick r | sed -n '1p;$p;$=' | near 0 0 2.5 513
}

@test "each edge correction" {
    # The circle about the corner is a quarter inside, and the one about 1,0 a half.
    printf 'x,y\n0,0\n1,0\n' | square --r 1 | pick K | near 1e-7 300
    printf 'x,y\n0,0\n3,4\n' | square --r 5 --correction translate | pick K | near 1e-6 238.095238
    printf 'x,y\n0.5,5\n9.5,5\n' | square --r 0.9,1 --correction torus | pick K | near 1e-7 0 100
    printf 'x,y\n0.5,5\n1.5,5\n5,5\n' >d.csv
    square --r 1 --correction border d.csv | pick K | near 1e-6 16.666667
    square --r 1 --correction border --divisor pairs d.csv | pick K | near 1e-7 25
}

@test "an infinite weight makes K NA from there on" {
    printf 'x,y\n5,5\n0,0\n' | warns 'weight is infinite' square --r 7,7.1,8 | pick K | is 0 NA NA
}

@test "distances too long for the edge correction draw a warning" {
    silent pines --r 141 >k.csv
    warns 'beyond r = 141.4' pines --r 142 >k.csv
    silent pines --r 199 --correction translate >k.csv
    warns 'beyond r = 200' pines --r 201 --correction translate >k.csv
    trio | warns 'beyond r = 4 ' ppk --window disc:5,5,4 --r 4.5 >k.csv
}

@test "--local, whose mean is K" {
    trio | square --local --r 2 | pick line,x,y,K | near 1e-7 2 4 4 100 3 5 4 50 4 4 6 50
    pines --local --r 20 | pick K | awk '{ s += $1 } END { printf "%.4f\n", s / NR * 583 / 584 }' | near 2e-4 1592.6466
}

@test "--cross, --marks and --intensity, alone and together" {
    trio >d.csv
    square --types kind --cross a,b --r 1,2 d.csv | pick K | near 1e-7 50 100
    square --types kind --cross b,b --r 2,3 d.csv | pick K | near 1e-7 0 100 # K of the b points
    square --marks m --r 1,2,3 d.csv | pick K | near 1e-6 16.666667 41.666667 91.666667
    square -z m --r 3 d.csv | pick K | near 1e-6 91.666667
    square --intensity lambda --r 1,2,3 d.csv | pick K | near 1e-9 0.16 0.56 1.36
    square --intensity lambda --correction border --r 1 d.csv | pick K | near 1e-9 1
    square --intensity lambda --types kind --cross a,b --r 1,2 d.csv | pick K | near 1e-9 0.08 0.28
    square --marks m --types kind --cross a,b --r 1,2 d.csv | pick K | near 1e-7 40 100
    square --local --types kind --cross b,a --r 1 d.csv | pick line,K | near 1e-7 3 100 4 0
}

@test "g, markcov and markvar" {
    trio | square --stat g --bandwidth 0.5 --r 1,1.25 | pick g,theo | near 1e-6 7.957747 1 4.774648 1
    trio | square --stat markcov --marks m --bandwidth 0.1 --r 1,2 | pick markcov | near 1e-9 -2 -1
    trio | square --stat markvar --marks m --bandwidth 0.1 --r 1,2 | pick markvar | near 1e-9 0.5 2
}

@test "G, which is not g, and F and J" {
    trio | square --stat G --r 0.5,1,2 | pick G,theo | near 1e-6 0 0.0232865 0.666667 0.0899428 1 0.3140778
    trio | square --stat G --types kind --cross b,a --r 1,2 | pick G | near 1e-9 0.5 1
    # The four test points are 2.12, 2.12, 2.92 and 3.81 from the pattern.
    trio | square --stat F --test-points 2 --correction none --r 2,2.5,3,4 | pick F | near 1e-9 0 0.5 0.75 1
    trio | square --stat J --test-points 2 --r 1.5 | pick J,theo | near 1e-6 0.333333 1
    # The neighbours are at 1, 1 and 3.5, and the edge at 0.5, 1.5 and 5.
    printf 'x,y\n0.5,5\n1.5,5\n5,5\n' >d.csv
    square --stat G --r 1,2,4 d.csv | pick G | near 1e-9 0.5 0 1
    square --stat G --correction hanisch --r 1,2,4 d.csv | pick G | near 1e-9 0.5 0.5 1
}

@test "--by, and a sim column unasked" {
    nulls | square --r 2,3 >sim.csv
    line 1 <sim.csv | is sim,r,K,theo
    pick sim,K sim.csv | near 1e-6 1 0 1 0 2 33.333333 2 33.333333 3 0 3 33.333333
    printf '%s\n' x,y,plot 4,4,p 4,4,q 5,4,p 4,6,q | square --by plot --r 1 | pick plot,K | is 'p 100' 'q 0'
    trio | warns 'too few points' square --by kind --r 3 | pick kind,K | is 'a NA' 'b 100'
}

@test "a box and a sphere" {
    # Half of the sphere about the point on the face is inside.
    printf 'x,y,z\n5,5,0\n5,5,1\n' >d.csv
    set -- -c x,y,z --window 0:10,0:10,0:10 --r 1 d.csv
    ppk "$@" | pick K,theo | near 1e-6 1500 4.18879
    ppk "$@" --correction translate | pick K | near 1e-6 1111.111111
    ppk "$@" --stat L | pick L,theo | near 1e-6 7.10124 1
    # One pair is 2 degrees apart, across the date line. A cap has the area 2 pi (1 - cos r).
    printf 'lon,lat\n179,0\n-179,0\n0,90\n' >d.csv
    ppk --earth-radius 1 --window sphere --r 0.0349,0.035,1.6 d.csv | pick K | near 1e-6 0 4.18879 12.566371
    ppk --earth-radius 1 --window sphere --r 1 --stat L d.csv | pick L,theo | near 1e-6 1.230959 1
    ppk --lonlat --window sphere --r 222,223 d.csv | pick K | near_rel 1e-8 0 170021490.6
}

@test "--null gives the envelope, its ranks and the tests" {
    trio >d.csv
    nulls >null.csv
    set -- --null null.csv --r 1,2,3 d.csv
    square "$@" | pick lo,hi | near 1e-6 0 0 0 33.333333 0 33.333333
    square "$@" --nsim 1 | pick lo,hi | near 0 0 0 0 0 0 0
    square "$@" --rank 2 | pick lo,hi | near 1e-6 0 0 0 0 33.333333 33.333333
    # The data are 1, 5/3 and 7/3 pairs above the others' mean, and a pair is worth 100/3.
    square "$@" --test >test.csv
    pick test,p test.csv | is 'mad 0.25' 'dclf 0.25' 'rank 0.25'
    pick statistic test.csv | line 1,2 | near_rel 1e-7 77.777778 6831.2757
    fails 1 'only 3 patterns' square "$@" --nsim 4
}

@test "curves that tie with the data count as extreme" {
    trio >d.csv
    square --randomise labels --types kind --cross a,b --r 2.5,3 --nsim 9 --seed 1 --test d.csv | pick p | near 0 1 1 1
}

@test "--randomise labels keeps the sites, and shift keeps each type's shape" {
    # The pair at distance 1 has a product of marks from 2 to 6.
    trio | square --marks m --randomise labels --nsim 99 --seed 1 --r 1,3 | pick lo,hi |
        near 1e-6 16.666667 50 91.666667 91.666667
    # The b points stay 5 apart on the torus, so at most one is within 2 of a.
    printf '%s\n' x,y,kind 1,1,a 2,4,b 7,4,b |
        square --types kind --cross a,b --correction torus --randomise shift --nsim 99 --seed 1 --r 2 |
        pick K,lo,hi | near 1e-7 0 0 50
}

@test "longleaf is clustered by every test" {
    pines --stat L --r 2,5,10 --nsim 19 --seed 1 --test | pick p | near 1e-12 0.05 0.05 0.05
    pines --stat L --r 2,5,10 --nsim 19 --seed 1 | pick L,lo,theo,hi |
        awk '{ print ($2 < $3 && $3 < $4 && $4 < $1) }' | is 1 1 1
}

@test "--global is Ripley's band, or one that draws the mad test" {
    pines --stat L --global --r 5,20 | pick lo,hi | near 1e-6 4.513699 5.486301 19.513699 20.486301
    warns "a quarter of the window's side" pines --global --r 51 >band
    scatter 40 >d.csv
    set -- --window 0:100,0:100 --stat L --r 10,15,20 --nsim 19 d.csv
    for seed in 1 2 3; do
        p=$(ppk "$@" --seed "$seed" --test | pick p | line 1)
        for rank in 1 4 7 10; do
            ppk "$@" --seed "$seed" --global --rank "$rank" | pick L,lo,hi >band
            awk '{ w[NR] = $3 - $2 } END { print w[2] / w[1], w[3] / w[1] }' band | near 1e-5 1 1
            awk -v p="$p" -v rank="$rank" '$1 < $2 || $1 > $3 { out = 1 } END { exit out + 0 != (p <= rank / 20) }' band
        done
    done
}

@test "one seed gives the same bytes on any number of threads" {
    for n in 60 2500; do
        scatter "$n" >d.csv
        for option in --stat=K --stat=g --stat=J --test '--marks=w --randomise=labels' '--correction=translate --global'; do
            read -ra options <<<"--window 0:100,0:100 --rmax 3 --steps 6 --nsim 3 --digits 17 $option"
            ppk -q "${options[@]}" --seed 7 -j 1 d.csv >one
            for j in 2 5; do ppk -q "${options[@]}" --seed 7 -j "$j" d.csv | cmp - one; done
        done
    done
    ppk -q "${options[@]}" --seed 8 d.csv >other
    differ one other
}

@test "results agree on every instruction set" {
    scatter 300 >d.csv
    echo 'POLYGON((0 0,100 0,100 100,50 120,0 100,0 0))' >w.wkt
    for window in --window=0:100,0:100 --window=disc:50,50,71 --window-file=w.wkt; do
        for option in --stat=K --stat=g --stat=G --marks=w --correction=translate --correction=border; do
            set -- "$window" "$option" --r 3,7,12 --nsim 2 --seed 1 --digits 15 d.csv
            SPAT_ISA=generic ppk "$@" | tail -n +2 | tr , ' ' >expected
            for isa in avx2 avx512; do
                SPAT_ISA=$isa ppk "$@" | tail -n +2 | tr , ' ' | near_rel 1e-9 "$(cat expected)"
            done
        done
    done
}

@test "bad usage is refused" {
    trio >d.csv
    while IFS='|' read -r words message; do
        read -ra options <<<"$words"
        fails 2 "$message" square "${options[@]}" d.csv
    done <<'END'
--r 1 --rmax 2|leave out --rmax
--r 2,1|r must rise
--steps 100001|at most 100000 steps
--nsim 10000001|at most 10000000 simulations
--cross a,b|go together
--test|need --nsim
--nsim 9 --rank 9|--rank is too high
--local --nsim 9|no envelope, test or shards
--local --stat G|--local is for K, L and g
--stat G --correction isotropic|F, G and J take
--correction hanisch|is for F, G and J
--correction torus --r 5|half the shortest side
--stat markvar|need --marks
--intensity lambda --divisor square|takes the place of --divisor
--bandwidth 1|--bandwidth is for
--test-points 9|--test-points is for
--stat F --test-points 1000000|the limit is
--nsim 9 --randomise labels|needs --marks or --cross
--nsim 9 --randomise shift --types kind --cross b,b|two different types
--nsim 9 --intensity lambda|known only at the data's points
--global --stat G|Ripley's band
END
}

@test "bad marks, intensities and types are refused" {
    trio | sed 's/,0.25/,0/' | fails 1 'intensity must be positive' square --intensity lambda
    trio | sed 's/b,2/b,-2/' | fails 1 'must not be negative' square --marks m
    trio | fails 1 oak square --types kind --cross a,oak
}
