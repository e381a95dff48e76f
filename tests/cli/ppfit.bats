#!/usr/bin/env bats
# ppfit's tables, pipelines and refusals. The laws of its estimates are in tests/unit.

load helpers

UNIT=(--window '0:1,0:1')
PLOT=(--window '0:200,0:200')

fit() { ppfit "${UNIT[@]}" "$@"; }
pines() { ppfit "${PLOT[@]}" "$@" "$DATA/longleaf.csv"; }
pattern() { simpp "${UNIT[@]}" --seed 1 -m "$@" | cut -d, -f2- >points.csv; }

# of TERM COLUMNS [FILE]
of() { pick "term,$2" "${3:--}" | sed -n "s/^$1 //p"; }

# halves WEST EAST: a grid over the unit square.
halves() {
    printf '%s\n' 'ncols 2' 'nrows 2' 'xllcorner 0' 'yllcorner 0' 'cellsize 0.5' 'NODATA_value -9' \
        "$1 $2" "$1 $2"
}

# sides WEST EAST: so many points in each half of it.
sides() {
    awk -v west="$1" -v east="$2" 'BEGIN {
        print "x,y"
        for (i = 1; i <= west + east; i++) print (i <= west ? 0.2 : 0.7) "," i / (west + east + 1) }'
}

@test "Cressie's cluster model for the longleaf pines" {
    silent pines -m thomas --rmax 50 --steps 50 --divisor square >fit.csv
    line 1 <fit.csv | is model,term,estimate,se,se_from,lo,hi,criterion
    pick term,se,se_from fit.csv | is 'kappa NA NA' 'mu NA NA' 'sigma NA NA'
    # Section 8.5.3 has rho = 0.00252 and sigma^2 = 15.3, on a grid of distances that it does not give.
    pick estimate fit.csv | xargs | awk '{ print $1, $3 * $3 }' | near_rel 0.05 0.00252 15.3
    pick estimate fit.csv | xargs | awk '{ print $1 * $2 }' | near_rel 1e-8 0.0146
}

@test "the contrast is the sum that ppk's K gives" {
    pines -m 'thomas(0.003,5,4)' --rmin 10 --rmax 40 --steps 40 --power 0.5 --correction translate |
        of mu criterion >got
    ppk "${PLOT[@]}" --rmax 40 --steps 40 --correction translate "$DATA/longleaf.csv" | pick r,K,theo |
        awk '$1 >= 10 { sum += (sqrt($2) - sqrt($3 + (1 - exp(-$1 * $1 / 64)) / 0.003)) ^ 2 }
            END { printf "%.9g\n", sum }' | near_rel 1e-6 "$(<got)"
}

@test "a quadratic trend and its standard errors are spatstat's" {
    # ppm(unmark(longleaf), ~ polynom(x, y, 2), nd = 512), in spatstat.model 3.2-1.
    silent pines --trend 2 >fit.csv
    pick term fit.csv | xargs | is 'intercept x y xx xy yy'
    pick estimate fit.csv | near_rel 5e-4 -5.2207 -0.00060881 0.021806 -1.7679e-05 3.2892e-05 -9.7757e-05
    pick se fit.csv | near_rel 1e-4 0.2523 0.0032479 0.0036885 1.416e-05 1.4885e-05 1.5954e-05
}

@test "a far window gets an origin, and the same intensities" {
    awk -F, 'NR == 1 { print "x,y"; next } { printf "%.1f,%.1f\n", $1 + 500000, $2 + 4000000 }' \
        "$DATA/longleaf.csv" >far.csv
    far=(--window '500000:500200,4000000:4000200')
    ppfit "${far[@]}" --trend 2 far.csv >fit.csv
    grep fixed fit.csv | cut -d, -f2,3 | is x0,500100 y0,4000100
    ppfit "${far[@]}" --trend 2 --residuals far.csv | pick intensity,u,v |
        compare 1e-6 1e-6 "$(pines --trend 2 --residuals | pick intensity,u,v)"
    simpp -M fit.csv "${far[@]}" --seed 1 --nsim 20 | awk 'END { print NR / 20 }' | near 22 584
}

@test "a covariate with two values has the closed form, and may be an offset" {
    halves 0 1 >east.asc
    sides 10 40 >points.csv
    silent fit --covariate-grid east=east.asc points.csv >fit.csv
    of intercept estimate,se fit.csv | near 1e-6 2.9957323 0.3162278 # log 20, and 1 / sqrt(10)
    of east estimate,se fit.csv | near 1e-6 1.3862944 0.3535534      # log 4, and sqrt(1/10 + 1/40)
    simpp -M fit.csv --covariate-grid east=east.asc "${UNIT[@]}" --nsim 200 --seed 1 |
        awk -F, 'NR > 1 { n[$2 > 0.5]++ } END { print n[0] / 200, n[1] / 200 }' | near_rel 0.09 10 40
    ppk -M fit.csv --covariate-grid east=east.asc "${UNIT[@]}" --nsim 3 --seed 1 --r 0.1 points.csv |
        line 1 | is r,K,theo,lo,hi
    fails 2 'with --covariate-grid east=FILE' simpp -M fit.csv "${UNIT[@]}" --seed 1
    fit -m 'loglinear(east=1)' --covariate-grid east=east.asc points.csv | of intercept estimate |
        near 1e-6 3.2919085 # log(100 / (1 + e))
}

@test "covariates that cannot be used" {
    sides 10 40 >points.csv
    halves 3 3 >level.asc
    halves -9 1 >gap.asc
    halves 0 1 >east.asc
    fails 1 'c is constant or a sum' fit --covariate-grid c=level.asc points.csv
    fails 1 'points.csv:2: the grid of c has no value' fit --covariate-grid c=gap.asc points.csv
    fails 2 'needs a name' fit --covariate-grid east.asc points.csv
    fails 2 'needs a name' fit --covariate-grid x=east.asc points.csv
    fails 1 'covers only' ppfit --window 0:2,0:1 --covariate-grid c=east.asc points.csv
    sides 0 40 >points.csv
    fails 1 'does not converge' fit --covariate-grid c=east.asc points.csv
    warns 'missing in 50% of the window' fit -m 'loglinear(c=0)' --covariate-grid c=gap.asc points.csv |
        of intercept estimate | near 1e-6 4.3820266 # log 80
}

@test "a uniform intensity, its residuals and its map" {
    sides 10 30 >points.csv
    silent fit points.csv | of lambda estimate,se | near 1e-6 40 6.3245553
    fit --residuals points.csv >residuals.csv
    line 1 <residuals.csv | is x,y,intensity,u,v
    line 1,2 <residuals.csv | pick intensity,u,v | near 1e-4 40 8 0.97561
    fit --grid 0.25:1.25:0.5,0.5:0.5:1 points.csv >map.csv
    line 1,3 <map.csv | pick intensity,count,expected,residual | near 1e-6 40 10 20 -2.236068 40 30 20 2.236068
    line 4 <map.csv | is 1.25,0.5,NA,NA,NA,NA
    printf '%s\n' x,y 0.1,0.9 >corner.csv
    fit --grid 2 --format asc --column count corner.csv | tail -2 | xargs | is '1 0 0 0'
    fit --test --nsim 19 --seed 1 points.csv >tests.csv
    pick test,statistic,p tests.csv | line 1 | is 'ks-x 0.45 0.05'
    pick p tests.csv | line 2 | is 1
}

@test "simpp and ppk read the fit of every model" {
    while read -r model template; do
        pattern "$model"
        # shellcheck disable=SC2086
        fit -q -m $template points.csv >fit.csv
        silent simpp -M - "${UNIT[@]}" --seed 2 <fit.csv | awk 'END { print NR }' |
            near_rel 0.6 "$(wc -l <points.csv)"
        silent ppk -M - "${UNIT[@]}" --nsim 2 --seed 2 --r 0.1 points.csv <fit.csv | line 1 | is r,K,theo,lo,hi
    done <<'END'
poisson(100) poisson
loglinear(4,x=2) poisson --trend 1
thomas(40,4,0.02) thomas
matclust(40,4,0.04) matclust
lgcp(5,0.5,0.2) lgcp(scale=0.2,nu=1.5) --steps 32
matern1(150,0.03) matern1
matern2(200,0.04) matern2
strauss(150,0.3,0.05) strauss --steps 8
strauss(150,0.5,0.06,0.02) strauss(r=0.06,hc=?)
strauss(100,0.3,0.05) strauss(r=0.05) --method ml --samples 100 --seed 1
hardcore(150,0.04) hardcore
pairpiece(150,0.03,0.2,0.06,0.6) pairpiece --pieces 2 --steps 8
END
}

@test "templates fix and free parameters" {
    pines -m 'thomas(sigma=3)' | pick term,se_from | is 'kappa NA' 'mu NA' 'sigma fixed'
    pines -m 'thomas(mu=4)' | of kappa estimate | near_rel 1e-9 0.00365
    pines -m 'matclust(?0.001,radius=?20)' | pick estimate | near_rel 1e-4 "$(pines -m matclust | pick estimate)"
    pines -m 'lgcp(mu=-5)' --steps 64 | of var estimate | near 1e-6 1.5465325 # 2 (log 0.0146 + 5)
    pines -m 'strauss(gamma=1,r=5)' --correction none | of beta estimate,se | near_rel 1e-7 0.0146 0.00060415230
    fails 2 'thomas has no parameter' pines -m 'thomas(rho=1)'
    fails 2 'is not among the models' pines -m ssi
    fails 2 'cannot be fitted' pines -m thomas+poisson
    fails 2 'sigma must be positive' pines -m 'thomas(sigma=0)'
    fails 2 'nu may be at most' pines -m 'lgcp(nu=1e6)'
    fails 2 'below half a step' pines -m 'lgcp(scale=0.01)'
    fails 1 'check the units' pines -m 'thomas(kappa=1e-200,sigma=1)' -q
    fails 2 'needs all its distances' pines -m 'pairpiece(r1=2,r3=5)'
    fails 2 'does not exist without a hard core' pines -m 'strauss(gamma=2)'
}

@test "an option that the model does not use is refused" {
    fails 2 'is fitted by --method contrast' pines -m thomas --method ml
    fails 2 'for a contrast, or a range that is free' pines -m 'strauss(r=2)' --rmax 5
    fails 2 --power pines -m strauss --power 1
    fails 2 --samples pines -m strauss --samples 200
    fails 2 --pieces pines -m thomas --pieces 2
    fails 2 --trend pines -m thomas --trend 1
    fails 2 'border, torus or none' pines -m strauss --correction isotropic
    fails 2 'check thomas with ppk' pines -m thomas --residuals
    fails 2 --test pines --test
    fails 2 --order pines --order 2
    fails 2 --method pines -m hardcore --test --method ml
    fails 2 'at least 2' pines --nsim 1 --seed 1
}

@test "a hard core: its estimate, its interval and its test" {
    pattern 'hardcore(r=0.002)' -n 100
    printf '%s\n' 0.5,0.5 0.5,0.5015 >>points.csv
    fit -m hardcore points.csv >fit.csv
    of r se_from fit.csv | is exponential
    of r estimate,hi fit.csv | near_rel 1e-8 0.0015 0.0015
    silent fit -m "hardcore(r=$(of r estimate fit.csv))" points.csv | of r se_from | is fixed
    fails 1 'a hard core of 0.0015 forbids' fit -m 'hardcore(r=0.0015)' points.csv
    # 102 * 101 * pi * 0.0015^2, and exp of minus half of that.
    silent fit -m hardcore --test points.csv | pick statistic,p | near 1e-6 0.0728205 0.9642446
    warns 'give --nsim' fit -m hardcore --test --order 10 points.csv >tests.csv

    # Sparse discs have Cressie's rate, by which the square of the interval is 3.0 / (n (n - 1) pi / 2) long.
    pattern 'hardcore(r=0.02)' -n 100
    fit -m hardcore points.csv | of r lo,hi | awk '{ print $2 * $2 - $1 * $1 }' | near_rel 0.1 1.926e-4
    fit -m hardcore --test --nsim 19 --seed 1 points.csv | pick p | is 0.05
    fit -m hardcore --nsim 9 --seed 1 points.csv | of r lo,hi,estimate | awk '{ print $1 < $2 && $2 <= $3 }' | is 1
}

@test "the bootstrap's standard error is the information's" {
    pattern 'poisson(100)'
    fit --nsim 999 --seed 1 points.csv >fit.csv
    of lambda se_from fit.csv | is bootstrap
    of lambda se,lo,hi fit.csv | near_rel 0.08 "$(fit points.csv | of lambda se,lo,hi)"
}

@test "groups get a fit each, and simpp refuses the table of several" {
    simpp -m 'strauss(100,0.4,0.05)' "${UNIT[@]}" --nsim 3 --seed 1 >all.csv
    fit -m 'strauss(r=0.05)' all.csv >fits.csv
    grep -E '^(sim|2),' all.csv | fit -m 'strauss(r=0.05)' | tee one.csv | cmp - <(grep -E '^(sim|2),' fits.csv)
    sed 1s/sim/plot/ all.csv | fit -m 'strauss(r=0.05)' --by plot | sed 1s/plot/sim/ | cmp - fits.csv
    silent simpp -M one.csv "${UNIT[@]}" --seed 1 | line 1 | is sim,x,y
    fails 1 'several groups' simpp -M fits.csv "${UNIT[@]}"
    sed 2p all.csv | warns 'sim 1: ' fit | pick sim | is 1 2 3
}

@test "the same bytes from any threads and shards" {
    simpp -m 'strauss(60,0.4,0.08)' "${UNIT[@]}" --nsim 2 --seed 1 >all.csv
    while read -ra options; do
        fit -q --seed 1 -j 1 "${options[@]}" all.csv >whole.csv
        fit -q --seed 1 -j 3 "${options[@]}" all.csv | cmp - whole.csv
        merged merged.csv fit -q --seed 1 "${options[@]}" all.csv
        cmp merged.csv whole.csv
    done <<'END'
-m strauss --steps 4
-m strauss(r=0.08) --nsim 5
-m strauss(r=0.08) --method ml --samples 100
--test --nsim 5
END
}

@test "too few and coincident points" {
    sides 2 3 >points.csv
    fails 1 'too few points: 5, where at least 6' fit -m thomas points.csv
    fails 1 'give --correction none' fit -m 'strauss(r=0.4)' points.csv
    fails 1 'no two sites are within' fit -m matern2 --rmax 0.01 points.csv
    printf '0.5,0.5\n%.0s' {1..12} | fails 1 'all the points coincide' fit -m thomas
    pattern 'strauss(100,0.3,0.05)'
    sed 2p points.csv >twice.csv
    for model in hardcore matern1 'strauss(hc=?)'; do
        fails 1 'twice.csv:3: this point coincides' fit -m "$model" twice.csv
    done
    warns coincides fit -m 'strauss(r=0.05)' twice.csv | of gamma se_from | is sandwich
}

@test "a fit that ends on a bound, or does not converge" {
    pattern 'square(0.1)'
    warns 'kappa ended on the upper bound' fit -m thomas points.csv | of kappa se_from | is bound
    warns "gives the model the data's intensity" fit -m matern1 points.csv | of lambda se_from | is bound
    warns 'bound of 0' fit -m 'strauss(r=0.05)' points.csv | of gamma estimate,se | is '0 NA'
    warns 'raise --rmax' fit -m strauss --rmax 0.03 --steps 4 points.csv | of r estimate | is 0.03
    fails 1 'no room for another point' fit -m hardcore points.csv
    warns 'bound of 1' pines -m 'strauss(r=5)' | of gamma estimate,se_from | is '1 bound'
    fit -q -m thomas points.csv | of mu se_from | is bound
    warns 'beyond r = 141.4' pines -m thomas --rmax 250 >fit.csv
    fails 1 'the chains grow from 584' pines -m 'strauss(r=5,hc=?)' --method ml --seed 1
    warns 'attract too strongly' pines -m 'strauss(r=5,hc=?)' | of beta se | is NA
    warns 'much closer than r' pines -m 'matern2(r=3)' >fit.csv
}

@test "pairpiece by its parameters is pairpiece by its table" {
    printf '%s\n' r,gamma 0.03,0.2 0.06,0.6 >steps.csv
    pattern 'pairpiece(80)' --potential steps.csv
    mv points.csv tabled.csv
    pattern 'pairpiece(80,r1=0.03,gamma1=0.2,r2=0.06,gamma2=0.6)'
    cmp points.csv tabled.csv
    fails 2 'gamma2 is not given' simpp "${UNIT[@]}" -m 'pairpiece(80,0.03,0.2,0.06)'
    fails 2 'r1 must be below r2' simpp "${UNIT[@]}" -m 'pairpiece(80,0.06,0.2,0.03,0.5)'
    fails 2 'leave out --potential' simpp "${UNIT[@]}" -m 'pairpiece(80,0.03,0.2)' --potential steps.csv
}
