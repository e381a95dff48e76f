#!/usr/bin/env bats
# ppquad on the published tables, beside spatstat and plain R, and on awkward input.

load helpers

pines() { ppquad --window 0:200,0:200 "$@" "$DATA/longleaf.csv"; }
blocks() { pines --quadrats 32,32 --edges upper --scales "$@"; }
discs() { ppquad --frequencies quadrats "$@" "$DATA/longleaf_quadrat_freq.csv"; }
redwood() { ppquad --frequencies freq_12x12 "$@" "$DATA/redwood_quadrat_freq.csv"; }
rows() { printf '%s\n' "$@"; }
sized() { awk -F, 'NR == 1 { print "x,y,size"; next } { print $1 "," $2 "," ($3 > 30 ? "old" : "young") }' "$DATA/longleaf.csv"; }

@test "pearson on a map is spatstat's quadrat.test" {
    silent pines >out.csv
    line 1 <out.csv | is test,statistic,p,df
    pick test out.csv | is pearson mean I ICS ICF crowding IP morisita
    pick statistic,p,df out.csv | line 1 | near_rel 1e-6 152.6438 2.134708e-20 24
    pines --quadrats 7,3 | pick statistic | line 1 | near 1e-4 161.1404
    pines --quadrats 10 --tail lower | pick statistic,p | line 1 | near 1e-4 366.3425 1
    pines --tail upper | pick p | line 1 | near_rel 1e-6 1.067354e-20
}

@test "Cressie's Tables 8.2 and 8.3" {
    silent discs >out.csv
    pick statistic out.csv | line 2,8 | near 0.001 1.43 2.335 1.335 1.072 2.765 1.933 1.930
    discs --expected | pick expected | near 0.005 23.93 34.22 24.47 11.66 4.17 1.19 0.28 0.06 0.01 0 0
    discs --expected | pick count,observed | tr ' ' , | is "$(tail -n +2 "$DATA/longleaf_quadrat_freq.csv")"
    # R, with five or more pooled as in the book.
    pick statistic,p,df out.csv | line 1 | near_rel 1e-8 21.56901193 2.441518105e-4 4
    discs --test | pick statistic,p,df | line 1 | near_rel 1e-8 21.56901193 2.441518105e-4 4
    discs --pool 5 | pick df | line 1 | is 3
}

@test "Douglas's fits to the redwood seedlings" {
    silent redwood --fit poisson | cut -d, -f1,2 | is model,term poisson,mean
    redwood --fit poisson | pick estimate,se | near 0.05 0.4 0.1
    # The estimates are printed to one place; these are from an independent fit.
    redwood --fit neyman | pick estimate,se | near 5e-4 0.3478 0.079 1.2379 0.269
    redwood --fit thomas | pick estimate,se | near 5e-4 0.2463 0.044 0.7478 0.178
    redwood --fit nbinom | pick estimate,se | line 1,2 | near 5e-4 0.2787 0.091 1.5448 0.592
    redwood --fit nbinom | pick estimate,se | line 3,5 | near 0.05 0.3 0.04 0.6 0.1 1.7 0.2
    redwood --fit poisbinom --nu 3 | pick estimate | near 5e-5 0.2736 0.5245 3
    silent redwood --fit poisbinom | cmp - <(redwood --fit poisbinom --nu 3)
    for law in neyman thomas nbinom poisbinom; do redwood --fit $law | pick term; done | xargs |
        is 'mu nu mu lambda kappa rho mu alpha size mu w nu'
    redwood -q --divisor n | pick statistic | line 4,5 | near 5e-5 0.9565 0.4501
}

@test "Douglas's measures of fit" {
    for law in poisson neyman thomas nbinom poisbinom; do redwood -q --fit $law --test -o $law; done
    for law in poisson neyman thomas nbinom; do pick statistic,df $law | line 1; done | near 0.5 56 2 4 3 3 3 12 3
    pick statistic poisbinom | line 1 | near 0.5 1
    for law in poisson neyman thomas; do pick statistic $law | line 2; done | near 0.01 51.94 6.77 5.69
    pick test,p neyman | line 2 | is 'G NA'
}

@test "Greig-Smith's analysis: Cressie's Table 8.4" {
    silent blocks greig-smith >out.csv
    pick size,df out.csv | line '1p;10' | is '1 512' '512 1'
    # Recomputed from Table 8.1; the book's own counts, which it does not list, differ a little.
    pick ms out.csv | near 1e-4 0.9414 0.8594 2.0664 2.1250 2.7441 2.0996 4.6680 2.0605 7.5977 0.25
    # So its limits are scaled to its own mean squares.
    pick ms,chisq_lo,chisq_hi out.csv |
        awk 'BEGIN { book[2] = 0.926; book[3] = 0.834; book[7] = 2.043 }
             NR in book { print $2 / before * book[NR], $3 / before * book[NR] } { before = $1 }' |
        near 0.001 0.773 1.093 0.642 1.050 0.557 4.478
    pick lo,hi,p out.csv | line 3 | near_rel 1e-8 0.6310676041 1.1525111421 2.872510568e-09 # R's qf and pf
    blocks greig-smith --first x | pick ms | line 1 | near 0 0.8203125
    blocks greig-smith --nsim 1999 --rank 50 --seed 1 | pick lo,hi | line 1 | near 0.05 1.127 1.322
    blocks greig-smith --nsim 999 --rank 25 --seed 1 --shuffle blocks | pick lo,hi | line '2p;10' |
        near 0.05 1.354 1.701 0.25 0.25
    pines --quadrats 12,5 --scales greig-smith | pick size,df | is '1 30' '2 15'
}

@test "Mead's test: Cressie's Table 8.5, and his block of four" {
    silent blocks mead | tail -n 3 | tr , ' ' |
        near 0.005 128 4 4 3.67 0.196 0.5309 256 2 3 2 0.866 0.3333 512 1 0 1 -1.225 1
    rows x,y,n 0,0,4 0,1,7 1,0,3 1,1,6 >four.csv
    ppquad -z n --scales mead four.csv | pick size,T,p | near 1e-9 2 1 0.6666666667
    rows x,y,n 0,0,4 0,1,4 1,0,4 1,1,4 | ppquad -z n --scales mead | line 2 | is 2,0,0,0,NA,NA
}

@test "Mead's test of many fours, by the normal law, is close to the binomial" {
    # Every four is ranked 0, 0, 2, and 1100 of the 3200 have the 2. R: pbinom(1099, 3200, 1/3, FALSE).
    awk 'BEGIN { print "x,y,n"; for (i = 0; i < 3200; i++) for (k = 0; k < 4; k++)
        print 2 * i + int(k / 2) "," k % 2 "," (k == 0 || k == (i < 1100 ? 1 : 2)) }' >fours.csv
    ppquad -z n --scales mead fours.csv | pick fours,T,p | line 1 | near 5e-4 3200 2200 0.10931
}

@test "the paired-quadrat variance is the semivariogram of the counts" {
    silent blocks pqv --lags 2 | pick np,dist,gamma,azimuth,theo | near 1e-8 \
        992 6.25 1.0589717742 0 1.2560483871 960 12.5 1.2807291667 0 1.2560483871 \
        992 6.25 0.9344758065 90 1.2560483871 960 12.5 1.2255208333 90 1.2560483871
    pines --quadrats 10,4 --counts | vgram -z count --azimuth 0,90 --tolerance 1 --width 1 --cutoff 101 >vgram.csv
    pines --quadrats 10,4 --scales pqv | pick np,dist,gamma | near 1e-7 "$(pick np,dist,gamma vgram.csv)"
    # As in Figure 8.7, neighbours are more alike than shuffled counts.
    blocks pqv --nsim 99 --seed 1 --tail lower | pick p | line 17 | is 0.01
}

@test "the table of two types agrees with R's chisq.test and fisher.test" {
    sized >sized.csv
    cross() { ppquad --window 0:200,0:200 --types size --cross old,young "$@" sized.csv; }
    cross -q --edges upper --quadrats 10 >out.csv
    pick statistic,p out.csv | near 1e-9 0.37032765668 0.54282572134 0.06085455256 0.75336464582
    pick both,only_a,only_b,neither out.csv | line 1 | is '48 39 6 7'
    cross -q --edges upper --quadrats 10 --tail lower | pick p | line 2 | near 1e-9 0.81773192073
    warns patches cross --quadrats 20 >out.csv
    silent cross --quadrats 20 --nsim 19 --seed 1 >out.csv
    fails 1 'some and not in others' cross --quadrats 2
    fails 1 'two different types' cross --cross old,old
    fails 2 rectangular cross --window disc:100,100,150 --nsim 9 --seed 1
}

@test "discs warn of two types that keep to one half of the window" {
    scatter 600 | cut -d, -f1,2 | awk '{ print $0 "," (NR == 1 ? "type" : NR % 2) }' >types.csv
    job=(ppquad --discs 150 --radius 2.8 --seed 1 --types type --cross '0,1' types.csv)
    silent "${job[@]}" --window 0:100,0:100 >out.csv
    warns patches "${job[@]}" --window 0:200,0:100 >out.csv
}

@test "a point on an edge is counted once, whatever the rounding" {
    rows x,y 0,0 0.3,0.5 0.6,0.5 0.7,0.5 1,1 >edges.csv
    counts() { ppquad --window 0:1,0:1 --quadrats 10,1 --counts "$@" edges.csv | pick count | xargs; }
    counts | is '1 0 1 0 0 1 1 0 0 1'
    counts --edges upper | is '1 0 0 1 0 0 1 1 0 1'
    # On the inner sides of an L, the cell that the rule names is outside the window.
    rows x,y 0,0 2,0 2,1 1,1 1,2 0,2 >window.csv
    rows x,y 1.5,1 1,1.5 1,1.5 | ppquad --window-file window.csv --quadrats 2 --edges upper --counts |
        pick x,y,count,area | is '0.5 0.5 0 1' '1.5 0.5 1 1' '0.5 1.5 2 1'
}

@test "cut cells have their exact areas, and only whole ones give indices and laws" {
    round() { pines --window disc:100,100,100 --drop-outside "$@"; }
    # The segment beyond half the radius has r^2 (pi/3 - sqrt(3)/4).
    round -q --quadrats 4,1 --counts | pick area | near_rel 1e-9 6141.848493 9566.114775 9566.114775 6141.848493
    warns 'the 9 quadrats of full size; pearson uses all 25' round >cut.csv
    round -q --counts >counts.csv
    awk -F, 'NR == 1 || $4 == 1600' counts.csv | ppquad -z count | line 3,9 | is "$(line 3,9 <cut.csv)"
    ppquad -q -z count counts.csv | pick statistic | near_rel 1e-8 "$(pick statistic cut.csv)"
    warns 'leaves out 16' round --fit poisson >out.csv
    warns 'indices are NA' round --quadrats 3 | line 4 | is I,NA,NA,NA
    fails 1 'of full size' round --quadrats 3 --fit poisson
    fails 1 'full grid' round --quadrats 4 --scales mead
}

@test "a box, and the sphere in cells of equal area" {
    rows x,y,z 0,0,0 1,1,1 1,1,3 | ppquad -c x,y,z --window 0:1,0:1,0:4 --quadrats 1,1,2 --counts |
        is x,y,z,count,area,expected 0.5,0.5,1,2,2,1.5 0.5,0.5,3,1,2,1.5
    rows lon,lat 10,-20 350,19 -10,-19 180,20 -180,90 | ppquad --lonlat --window sphere --quadrats 2,3 --counts |
        pick count | xargs | is '0 1 2 0 0 2'
}

@test "discs lie apart and inside, and hold the points within their radius" {
    silent pines --discs 100 --radius 6 --seed 1 --counts >discs.csv
    awk -F, 'FNR == 1 { next } NR == FNR { x[++n] = $1; y[n] = $2; next }
        { count = 0; for (i = 1; i <= n; i++) count += (x[i] - $1)^2 + (y[i] - $2)^2 <= 36
          bad += count != $3 || $1 < 6 || $1 > 194 || $2 < 6 || $2 > 194
          for (i = 1; i <= m; i++) bad += (u[i] - $1)^2 + (v[i] - $2)^2 < 144
          u[++m] = $1; v[m] = $2 }
        END { print m, bad }' "$DATA/longleaf.csv" discs.csv | is '100 0'
    warns 'wrong law' pines --discs 100 --radius 20 --overlap --seed 1 >out.csv
    silent pines --discs 100 --radius 20 --overlap --seed 1 --nsim 19 >out.csv
    warns 'errors are too small' pines --discs 100 --radius 20 --overlap --seed 1 --fit nbinom >out.csv
    fails 1 'room for only' pines --discs 100 --radius 20 --seed 1
    fails 1 'no room' pines --discs 1 --radius 101 --seed 1
    warns 'to repeat' pines --discs 50 --radius 9 >out.csv
}

@test "given counts: with areas, in groups, and on a grid in any order" {
    rows n,ha 3,1 9,2 14,2 30,3 | ppquad -q -z n --areas ha --tail upper | pick statistic,p | line 1 |
        near 1e-9 7.92857142857 0.04751121683 # R's chisq.test
    awk -F, 'NR == 1 { print "grid,k,f"; next } { print "12," $1 "," $2; print "6," $1 "," $3 }' \
        "$DATA/redwood_quadrat_freq.csv" | ppquad --by grid --frequencies f --fit thomas >out.csv
    pick grid out.csv | xargs | is '12 12 6 6'
    pick estimate,se out.csv | line 3,4 | near 0.05 0.8 0.2 1.1 0.3 # Douglas's larger quadrats
    pines --quadrats 16,8 --counts | sort -r | ppquad -z count --scales greig-smith |
        cmp - <(pines --quadrats 16,8 --scales greig-smith)
}

@test "simulation gives the exact chance where chi-square does not" {
    # Of the 1024 ways to put 10 points in two quadrats, 252 are even, and 112 as uneven as 8 to 2.
    rows n 5 5 | warns 'even counts are likelier' ppquad -z n >out.csv
    rows n 5 5 5 5 5 | warns 'even counts are likelier' ppquad -z n >out.csv
    rows count,f,area 0,30,1 1,30,2 | warns 'area is not used' ppquad --frequencies f >out.csv
    rows n 5 5 | silent ppquad -z n --tail lower --nsim 19999 --seed 1 | pick p | line 1 | near 0.01 0.2461
    rows n 8 2 | ppquad -z n --tail upper --nsim 19999 --seed 1 | pick p | line '1p;3,8' | uniq | near 0.01 0.1094
    # 3 points all in the smaller of areas 1 and 2.
    rows n,area 3,1 0,2 | ppquad -q -z n --tail upper --nsim 19999 --seed 1 | pick p | line 1 | near 0.005 0.037
    warns 'too small for chi-square' pines --quadrats 200 >out.csv
    rows k,f 0,30 1,3 | warns 'too few classes' ppquad --frequencies f | pick p | line 1 | is NA
}

@test "groups are apart, and each names its warning" {
    simpp -n 20 --window 0:1,0:1 --nsim 3 --seed 1 >sims.csv
    warns 'too small' ppquad --window 0:1,0:1 sims.csv >all.csv
    cut -d: -f2 stderr | is ' sim 1' ' sim 2' ' sim 3'
    grep -E '^(sim|2),' sims.csv | ppquad -q --window 0:1,0:1 | is "$(grep -E '^(sim|2),' all.csv)"
}

@test "threads and shards give the same bytes" {
    simpp -m 'thomas(kappa=30,mu=6,sigma=0.03)' --window 0:1,0:1 --nsim 3 --seed 1 |
        awk '{ print $0 "," (NR == 1 ? "type" : NR % 2) }' >sims.csv
    while read -ra options; do
        job=(ppquad -q --window '0:1,0:1' --seed 7 --digits 17 "${options[@]}" sims.csv)
        "${job[@]}" -j 1 >whole.csv
        "${job[@]}" -j 3 | cmp - whole.csv
        merged joined.csv "${job[@]}"
        cmp joined.csv whole.csv
    done <<'END'
--counts
--fit neyman
--nsim 29
--nsim 29 --discs 40 --radius 0.1 --overlap
--nsim 29 --fit nbinom --test
--nsim 29 --quadrats 8 --scales greig-smith --rank 2
--nsim 29 --quadrats 8 --scales pqv
--nsim 29 --quadrats 12 --types type --cross 0,1
END
}

@test "counts that cannot be analysed are refused by their cause" {
    rows x,y 1,1 | fails 1 'only 1 point' ppquad --window 0:2,0:2
    fails 1 'at least 2 quadrats' pines --quadrats 1
    rows k,f 0,40 1,0 | fails 1 'all 40 counts are zero' ppquad --frequencies f
    rows k,f 0,0 1,0 | fails 1 'there are none' ppquad --frequencies f
    for law in neyman thomas nbinom poisbinom; do
        rows k,f 1,10 2,20 3,10 | fails 1 'does not converge: it needs overdispersed' ppquad --frequencies f --fit $law
    done
    rows k,f 0,20 2,10 4,3 | fails 1 'w runs to 1' ppquad --frequencies f --fit poisbinom --nu 2
    warns 'still rises' discs --fit poisbinom >out.csv
    rows k,f 0,4 1.5,2 | fails 1 ':3: the count 1.5 is not a whole' ppquad --frequencies f
    rows k,f 0,0.4 1,0.6 | fails 1 ':2: the frequency 0.4' ppquad --frequencies f
    rows k,f 0,4 1,2 1,3 | fails 1 ':4: the count 1 has a second row' ppquad --frequencies f
    rows k,f 0,4 1,2 2,1 3+,3 | fails 1 '3+' ppquad --frequencies f
    rows n 3 -1 | fails 1 ':3: the count -1' ppquad -z n
    rows n 3 200000 | fails 1 limit ppquad -z n --fit neyman
    rows n,area 3,1 4,0 | fails 1 ':3:' ppquad -z n
    rows x,y,n 0,0,4 0,1,7 1,0,3 | fails 1 'give every cell' ppquad -z n --scales mead
    fails 1 'blocks of 2' pines --scales greig-smith
    rows site,n a,1 a,2 b,0 b,0 | fails 1 'site b: all 2 counts' ppquad -z n --by site
}

@test "options that are wrong or would do nothing are refused" {
    rows a,b,f 0,1,2 | fails 2 'name with -z' ppquad --frequencies f
    fails 2 'needs a map' discs --quadrats 3
    fails 2 'places of the quadrats' discs --scales mead
    while read -r fragment options; do
        read -ra words <<<"$options"
        fails 2 "$fragment" pines --seed 1 "${words[@]}"
    done <<'END'
whole --quadrats 2.5
whole --quadrats 0,3
2-D --quadrats 2,2,2
limit --quadrats 100000
--radius --discs 5
--discs --radius 5
--discs --discs 5 --radius 1 --quadrats 3
--fit --fit neyman --counts
--test --fit neyman --nsim 9
--test --expected --test
poisbinom --fit neyman --nu 3
--nu --fit poisbinom --nu 1
exact --scales mead --nsim 9
pqv --lags 3
--nsim --scales pqv --rank 2
--cross --types dbh
END
}
