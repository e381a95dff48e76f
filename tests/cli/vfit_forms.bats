#!/usr/bin/env bats
# vfit with several variables, blocks, transforms and generalised covariances.

load helpers

# exact PAIR NUGGET SILL: the classes of a nugget and an exponential of range 3.
exact() { awk -v p="$1" -v n="$2" -v s="$3" 'BEGIN { for (h = 1; h <= 8; h++) printf "50,%d,%.15g,%s\n", h, n + s * (1 - exp(-h / 3)), p }'; }
two() { echo np,dist,gamma,pair && exact A 1 4 && exact B 2 9 && exact A:B 0.5 -3; }
# Three variables, of which the last is the sum of the others.
parts() { scatter 120 | awk -F, -v OFS=, '{ print $0, NR == 1 ? "sum" : sprintf("%.4f", $3 + $4) }'; }

@test "an exact coregionalisation is recovered, with its family" {
    two | silent vfit >out.csv
    line 1 <out.csv | is model,psill,range,shape,azimuth,ratio,pair,criterion
    pick model,pair out.csv | is {'nug A','exp A','nug B','exp B','nug A:B','exp A:B'}
    pick psill out.csv | near 1e-6 1 4 2 9 0.5 -3
    grep -v ^nug out.csv | pick range | near 1e-6 3 3 3
    two | vfit -m 'nug+exp(?,12)*exp' | pick psill | near 1e-6 1 4 1 2 9 1 0.5 -3 1
}

@test "the rows may come in any order, and a pair either way round" {
    two | sed s/A:B/b:a/ | { read -r header && echo "$header" && sort -t, -k2,2n -s; } | vfit -m nug+exp | pick psill |
        near 1e-6 1 4 2 9 0.5 -3
}

@test "a change of unit changes only that variable's sills" {
    scatter 150 >d.csv
    awk -F, -v OFS=, 'NR > 1 { $4 = $4 "e6" } 1' d.csv >e.csv
    for method in wls ols; do
        vgram -z z,w d.csv | vfit -q -m nug+sph --method "$method" | pick psill,criterion >before
        vgram -z z,w e.csv | vfit -q -m nug+sph --method "$method" | pick psill,criterion |
            awk '{ printf "%.12g %s\n", $1 / (NR < 3 ? 1 : NR < 5 ? 1e12 : 1e6), $2 }' | near_rel 1e-4 "$(cat before)"
    done
}

@test "err has no cross term" {
    two | vfit -m 'err+exp(?,3)' | grep -e ^model -e ^err | pick pair,psill | line 3 | is 'A:B 0'
    two | warns 'do not determine the sills of err' vfit -m 'nug+err+exp(?,3)' >out.csv
}

@test "a fit on the boundary is valid at any number of digits" {
    parts >d.csv
    vgram -z z,w,sum d.csv >v.csv
    for digits in 1 2 3 6 10; do
        warns 'sum is all but a linear function' vfit -m 'nug+sph(?,40)' --method nh2 --digits "$digits" v.csv >m.csv
        for family in nug sph; do
            grep -e ^model -e "^$family" m.csv | pick psill | xargs |
                awk '{ print ($1 * $2 > $4^2 && $1 * $2 * $3 + 2 * $4 * $5 * $6 - $1 * $6^2 - $2 * $5^2 - $3 * $4^2 > 0) }' | is 1
        done
    done
    vfit -q -m 'nug+sph(?,40)' --digits 2 v.csv | krige -M - -z z,w,sum --point 50,50 d.csv | pick pred | near 2 11
}

@test "pseudo cross variograms give the cross sills, and the nugget only from distance 0" {
    # The constant is (5 + 11) / 2 less the cross-covariance, which is 0.5 - 3 at distance 0.
    { echo np,dist,gamma,pair,form && exact A 1 4 && exact B 2 9 && exact A:B,pseudo 11 -3; } |
        sed '2,17s/$/,direct/' >v.csv
    warns 'nugget of A:B is not determined' vfit -m nug+exp v.csv | pick psill | near 1e-6 1 4 2 9 0 -3
    echo 50,0,10.5,A:B,pseudo >>v.csv
    silent vfit -m nug+exp v.csv | pick psill | near 1e-6 1 4 2 9 0.5 -3
    vfit --fitted -m nug+exp v.csv | pick fitted | near 1e-6 "$(pick gamma v.csv)"
    fails 2 'lin has none' vfit -m nug+lin v.csv
    awk -F, -v OFS=, '$4 == "B" { $3 *= 20 } 1' v.csv | warns 'on one scale' vfit -m nug+exp >out.csv
    awk -F, -v OFS=, '$4 == "B" { $3 *= 1e4 } 1' v.csv | fails 1 'on one scale' vfit
    sed '$s/pseudo/direct/' v.csv | fails 1 'all pseudo, or none' vfit
}

@test "--separate fits each variable as if it were alone" {
    { echo np,dist,gamma,pair && exact p_1 1 4 && exact rank 0 9 && exact p_1:rank 7 7; } >v.csv
    vfit --separate -m 'nug(1)+exp' v.csv | pick pair | is p_1 p_1 rank rank
    warns 'rank: the psill of nug' vfit --separate -m 'nug+mat(?,?,0.3)' v.csv >out.csv
    vfit -q --separate -m nug+exp v.csv | pick psill | near 1e-6 1 4 0 9
    vfit -q --separate --fitted v.csv | pick fitted | line '$' | is NA
}

@test "tables and templates that give no coregionalisation are refused" {
    two | grep -v A:B | fails 1 'A and B have no cross variogram' vfit
    two | grep -v ',B$' | fails 1 'A:B lacks' vfit
    two | grep -e pair -e A:B | fails 1 'only cross variograms' vfit
    { two && exact B:A 0 1; } | fails 1 'two cross variograms' vfit
    two | sed '19,$d' | fails 1 'for A:B, whose variogram has only 1 class' vfit
    two | fails 2 'cannot be held' vfit -m 'nug(1)+exp'
    two | fails 2 'one template' vfit -m 'A=exp;B=sph'
    two | sed '1s/pair/id,dir.hor/; 2,$s/$/,0/' | fails 1 'stdin:10: the column id names several' vfit
}

@test "--fitted writes the model beside the classes" {
    printf '%s\n' np,dist,gamma 9,1,0.123456789012 8,2,2 >v.csv
    vfit --fitted -m 'nug(1)+sph(2,2)' v.csv | is np,dist,gamma,fitted 9,1,0.123456789012,2.375 8,2,2,3
    two | vfit --fitted -m 'A=nug(1)+exp(4,3);B=nug(2)+exp(9,3);A:B=nug(0.5)+exp(-3,3)' | pick fitted |
        near 1e-8 "$(two | pick gamma)"
    two | fails 2 'the model is of one variable' vfit --fitted -m 'exp(1,3)'
}

@test "--block finds the model of points" {
    # Over segments of length 1 that do not overlap, exp(2,3) keeps its range, and err stays.
    awk 'BEGIN { print "np,dist,gamma"; for (h = 1; h <= 8; h++) printf "50,%d,%.15g\n", h,
        0.3 + 2 * 9 * (2 * (exp(-1 / 3) + 1 / 3 - 1) - exp(-h / 3) * (exp(1 / 3) + exp(-1 / 3) - 2)) }' >v.csv
    warns 'piece of a line' vfit --block 1 -m err+exp v.csv >out.csv
    pick psill out.csv | near 1e-4 0.3 2
    pick range out.csv | line 2 | near 1e-4 3
    vfit -q --block 1 v.csv | pick model | line 1 | is err
    awk -F, 'NR == 1 { print $0 ",pair"; next } { printf "%s,A\n50,%d,%.15g,B\n50,%d,%.15g,A:B\n", $0, $2, 4 * $3, $2, $3 - 0.3 }' v.csv |
        vfit -q --block 1 -m err+exp | pick psill | near 1e-3 0.3 2 1.2 8 0 2
    fails 2 'nug averages out' vfit --block 1,1 -m nug+exp v.csv
    fails 2 'no size' vfit --block 0,0 v.csv
    vgram --azimuth 0,90 "$COAL" | fails 2 'as many sides' vfit --block 1
    fails 2 '--block is for a variogram' vfit --block 1,1 --method reml "$COAL"
}

@test "the likelihood of transformed data has the Jacobian" {
    # With a nugget alone, ml gives the lognormal density at the mean and variance of the logarithms.
    pick head "$DATA/wolfcamp.csv" | awk '{ s += log($1); q += log($1)^2 } END {
        l = -NR / 2 * (log(8 * atan2(1, 1) * (q / NR - (s / NR)^2)) + 1) - s; printf "%.8f %.8f\n", l, 4 - 2 * l }' >expected
    vfit --method ml -m nug --transform log "$DATA/wolfcamp.csv" | pick loglik,aic | near 1e-5 "$(cat expected)"
    vfit --method ml -m nug --transform log --profile psill "$DATA/wolfcamp.csv" | pick loglik,deviance |
        awk '{ printf "%.8f\n", $1 + $2 / 2 }' | line 1 | near 1e-5 "$(cut -d' ' -f1 expected)"
}

@test "under reml a change of unit moves every power alike" {
    sed '2,$s/$/e3/' "$DATA/wolfcamp.csv" >d.csv
    for power in 0 0.5; do
        for file in "$DATA/wolfcamp.csv" d.csv; do
            vfit --method reml --trend 1 -m 'exp(?,20)' --transform "boxcox:$power" "$file" | pick loglik
        done | xargs | awk '{ printf "%.8f\n", ($1 - $2) / log(1000) }' | near 1e-5 82
    done
}

@test "transforms and time equal columns made beforehand" {
    scatter 60 >d.csv
    awk -F, 'NR == 1 { print "x,y,t,v"; next } { printf "%s,%s,%.4f,%.15g\n", $1, $2, 50 * $4, log($3) }' d.csv >e.csv
    for method in gls reml; do
        vfit -q --method "$method" -m 'nug+exp(?,20)' -z z --transform log --time w --time-scale 50 d.csv | pick psill |
            near_rel 1e-5 "$(vfit -q --method "$method" -m 'nug+exp(?,20)' -c x,y,t e.csv | pick psill)"
    done
    # The weights put the scores at the quantiles 1/8, 3/8 and 3/4: -1.150349, -0.318639 and 0.674490.
    printf '%s\n' x,y,z,w 0,0,1,1 1,0,5,1 0,1,7,2 | vfit -q --method reml -m nug --transform normal --weights w | pick psill |
        near 1e-5 0.834683
    fails 2 'has z and w' vfit --method ml -z z,w d.csv
    vgram "$COAL" | fails 2 'give them to vgram' vfit --transform log
}

@test "reml fits generalised covariances, and nothing else does" {
    # The maxima for explicit contrasts, from scripts/bench/fits.R.
    while read -r family loglik nugget slope; do
        vfit --method reml -m "nug+$family" "$DATA/wolfcamp.csv" >out.csv
        pick loglik out.csv | near 1e-4 "$loglik" "$loglik"
        pick psill out.csv | near_rel 2e-3 "$nugget" "$slope"
    done <<<'tps -554.02219 18340.6 9.74544
gc3 -555.82299 20749.1 0.145871
tps4 -562.28491 20130.8 0.00127154
gc5 -563.59082 20597 1.13581e-05'
    vgram "$COAL" | fails 2 '--method reml' vfit -m nug+tps
    two | fails 2 '--method reml' vfit -m gc3
    two | fails 2 '--method reml' vfit --fitted -m 'gc5(1)'
    fails 2 '--method reml' vfit --method gls -m tps4 "$COAL"
    fails 2 '--method reml' vfit --method ml -m tps "$COAL"
}
