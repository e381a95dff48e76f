#!/usr/bin/env bats
# simpp's input, output and refusals. The laws of its models are in tests/unit.

load helpers

sim() { timeout 10 simpp --seed 1 "$@"; }
unit() { sim --window 0:1,0:1 "$@"; }
rows() { awk 'END { print NR - 1 }'; }

# refuses STATUS FRAGMENT MODEL OPTION...: and writes no points.
refuses() { fails "$1" "$2" unit -m "${@:3}" && diff /dev/null stdout; }

# grid NW NE SW SE: the quarters of the unit square.
grid() {
    printf '%s\n' 'ncols 2' 'nrows 2' 'xllcorner 0' 'yllcorner 0' 'cellsize 0.5' 'NODATA_value -9' \
        "$1 $2" "$3 $4"
}

# mean_is EXPECTED SHARE: within four standard errors, which are at most that share of it.
mean_is() {
    awk -v want="$1" -v share="$2" '
        { sum += $1; squares += $1 * $1 }
        END {
            mean = sum / NR; error = sqrt((squares / NR - mean * mean) / (NR - 1))
            print "mean " mean ", standard error " error ", expected " want
            exit !((mean - want) ^ 2 <= 16 * error ^ 2 && error <= share * want)
        }' >&2
}

# counts NSIM [CONDITION]: how many points of each pattern meet a condition on x and y.
counts() {
    pick sim,x,y | awk -v nsim="$1" '
        { x = $2; y = $3; n[$1] += ('"${2:-1}"') }
        END { for (k = 1; k <= nsim; k++) print n[k] + 0 }'
}

MODELS=('poisson(50)' 'thomas(10,4,0.05)' 'neyman(10,3,9,radius=0.1,inner=0.05)' 'matern1(50,0.05)'
    'matern3(200,0.1)' 'ssi(0.15)' 'strauss(50,0.5,0.1,0.02)' 'hardcore(50,0.1)'
    'hexagonal(0.1,0.02)*thin(0.7,0.5,0.1)+poisson(5)')

@test "the columns in the plane, in a box and on a sphere" {
    silent unit -n 3 --nsim 2 | cut -d, -f1 | is sim 1 1 1 2 2 2
    unit -n 3 | line 1 | is sim,x,y
    unit -n 3 --format tsv | line 1 | is $'sim\tx\ty'
    silent sim -n 3 --window 0:1,0:1,5:6 | line 1 | is sim,x,y,z
    sim -n 3 --window 0:1,0:1,5:6 | pick z | near 0.5 5.5 5.5 5.5
    silent sim -n 3 --lonlat --window sphere | line 1 | is sim,lon,lat
}

@test "on a sphere lambda is per square km" {
    sim -m 'poisson(1e-4)' --lonlat --window sphere | rows | near 904 51006 # 4 sqrt(51006)
}

@test "an empty pattern has no rows, and is counted" {
    warns '3 of the 3 patterns had no points' unit -m 'poisson(0)' --nsim 3 | is sim,x,y
}

@test "the same bytes on any threads and instruction set" {
    for model in "${MODELS[@]}"; do
        unit -m "$model" --nsim 7 -j 1 >expected
        for threads in 2 5; do unit -m "$model" --nsim 7 -j "$threads" | cmp - expected; done
        for isa in generic avx2 avx512; do SPAT_ISA=$isa unit -m "$model" --nsim 7 | cmp - expected; done
    done
}

@test "pattern k depends only on the seed and k" {
    for model in "${MODELS[@]}"; do
        unit -m "$model" --nsim 2 >two
        unit -m "$model" --nsim 9 | awk -F, 'NR == 1 || $1 <= 2' | cmp - two
        simpp -m "$model" --window 0:1,0:1 --nsim 2 --seed 2 >other
        differ two other
    done
    unit -n 2 --nsim 600 -j 1 >many # several batches
    unit -n 2 --nsim 2000 -j 5 | line 1,1201 | cmp - many
    pick x,y many | sort -u | wc -l | near 0 1200
}

@test "a seed from the system is reported, and repeats the run" {
    warns seed simpp -n 5 --window 0:1,0:1 >first
    simpp -n 5 --window 0:1,0:1 --seed "$(grep -oE '[0-9]+' stderr | line 1)" | cmp - first
}

@test "ppk finds every point inside the window, however it is rounded" {
    printf 'x,y\n0.013,0.017\n0.987,0.21\n0.4,0.45\n0.31,0.993\n' >dart.csv
    printf 'x,y\n500000.1,4000000.1\n500003,4000001\n500001,4000002.7\n' >utm.csv
    for window in --window-file=dart.csv --window-file=utm.csv --window=disc:0.3,0.3,0.777 \
        --window=disc:500000,4000000,0.5 --window=0.014:0.986,0.014:0.986 \
        --window=500000.25:500001.25,4000000.25:4000001.25; do
        for digits in '' --digits=2; do
            sim -n 500 "$window" ${digits:+"$digits"} >points.csv
            rows <points.csv | is 500
            ppk -q "$window" --r 0.1 --correction none points.csv | rows | is 1
        done
    done
}

@test "a hard core survives printing far from the origin" {
    set -- --window 500000:500001,4000000:4000001
    sim -m 'ssi(0.02)' "$@" | ppk "$@" --r 0.0199999 | pick K | is 0
}

@test "parameters go by name, by position, or by spatstat's name" {
    unit -m 'thomas(10,4,0.05)' >expected
    unit -m 'thomas(sigma=0.05, kappa=10, mu=4)' | cmp - expected
    unit -m 'thomas(10,4,scale=0.05)' | cmp - expected
    unit -m 'matern2(kappa=50,r=0.1)' | cmp - <(unit -m 'matern2(50,0.1)')
    unit -m 'hardcore(50,hc=0.1)' | cmp - <(unit -m 'strauss(50,0,0.1)')
}

@test "-M reads what -m would" {
    printf '%s\n' model,term,estimate,se thomas,kappa,10,1 thomas,mu,4,1 thomas,sigma,0.05,NA \
        thin,p,0.5,0 poisson,lambda,7,1 >model.csv
    silent unit -M model.csv | cmp - <(unit -m 'thomas(10,4,0.05)*thin(0.5)+poisson(7)')
    printf '%s\n' model,term,estimate thomas,kappa,10 thomas,mu,-4 >bad.csv
    fails 1 'bad.csv:3: thomas: mu is -4' unit -M bad.csv
    fails 1 'not the table of a point process' unit -M "$COAL"
    fails 1 absent.csv unit -M absent.csv
    refuses 2 --model 'poisson(5)' -M model.csv
}

@test "--intensity-grid, as ESRI ASCII or as nodes" {
    grid 40 0 80 160 >grid.asc
    printf '%s\n' x,y,v 0.25,0.75,40 0.75,0.75,0 0.25,0.25,80 0.75,0.25,160 >grid.csv
    silent unit --intensity-grid grid.asc --nsim 200 >points.csv
    counts 200 'x < 0.5 && y > 0.5' <points.csv | mean_is 10 0.03
    counts 200 'x > 0.5 && y < 0.5' <points.csv | mean_is 40 0.03
    counts 200 'x > 0.5 && y > 0.5' <points.csv | sort -u | is 0
    unit --intensity-grid grid.csv --nsim 200 | cmp - points.csv
    unit -m 'poisson(0.5)' --intensity-grid grid.asc --nsim 200 | counts 200 | mean_is 35 0.03
    grid 40 -9 80 160 >gap.asc
    warns '1 cell in the window has no intensity' unit --intensity-grid gap.asc --nsim 200 | cmp - points.csv
}

@test "--retention-grid" {
    grid 1 0 0.5 0.25 >grid.asc
    silent unit -m 'poisson(200)*thin(0.5)' --retention-grid grid.asc --nsim 200 >points.csv
    counts 200 'x < 0.5 && y > 0.5' <points.csv | mean_is 25 0.03
    counts 200 'y < 0.5' <points.csv | mean_is 18.75 0.03
    counts 200 'x > 0.5 && y > 0.5' <points.csv | sort -u | is 0
}

@test "--potential" {
    printf '%s\n' r,gamma 0.05,0 0.1,0.5 >steps.csv
    silent unit -m 'pairpiece(80)' --potential steps.csv >points.csv
    unit -m 'strauss(80,0.5,0.1,0.05)' | cmp - points.csv
    ppk --window 0:1,0:1 --r 0.05 points.csv | pick K | is 0
}

@test "thinning a file keeps its coordinates and values" {
    set -- --window 0:200,0:200 -z dbh "$DATA/longleaf.csv"
    silent sim -m thin -n 292 "$@" >half.csv
    line 1 <half.csv | is sim,x,y,dbh
    pick x,y,dbh "$DATA/longleaf.csv" | awk '{ print $1 + 0, $2 + 0, $3 + 0 }' | sort >all
    pick x,y,dbh half.csv | sort | comm -12 - all | wc -l | near 0 292
    sim -m 'thin(1)' "$@" | pick x,y,dbh | sort | cmp - all
    sim -m 'thin(0.25)' --nsim 100 "$@" | counts 100 | mean_is 146 0.01
}

@test "thinning takes the patterns of a file in turn" {
    printf '%s\n' sim,x,y a,0.1,0.1 b,0.2,0.2 b,0.3,0.3 >given.csv
    unit -m 'thin(1)' given.csv | cmp - given.csv
    unit -m 'thin(1)' --nsim 3 <given.csv | is sim,x,y 1,0.1,0.1 2,0.2,0.2 2,0.3,0.3 3,0.1,0.1
}

@test "thinning is independent of a pattern made with the same seed" {
    unit -n 20 --nsim 200 | unit -m 'thin(0.5)' | counts 200 'x < 0.5' | mean_is 5 0.04
}

@test "thinning refuses points outside, or drops them" {
    printf '%s\n' x,y 0.5,0.5 2,2 >given.csv
    refuses 1 outside 'thin(1)' given.csv
    warns outside unit -m 'thin(1)' --drop-outside given.csv | is sim,x,y 1,0.5,0.5
}

@test "ppk's test holds its size under the true model, and rejects a false one" {
    set -- --window 0:1,0:1 --stat L --rmax 0.15 --steps 10 --nsim 19 --test
    for seed in {1..40}; do
        simpp -m 'thomas(15,4,0.04)' --window 0:1,0:1 --seed "$seed" >points.csv
        ppk "$@" -j 1 -m 'thomas(15,4,0.04)' --seed "$seed" points.csv | grep dclf >>true.csv
    done
    cut -d, -f4 true.csv | mean_is 0.525 0.11 # p is uniform on 1/20 to 1
    ppk "$@" -m 'matern2(80,0.04)' --seed 1 points.csv | pick p | near 1e-12 0.05 0.05 0.05
}

@test "ppk's envelope of a hard core is 0 within it" {
    unit -n 40 | ppk --window 0:1,0:1 -m 'hardcore(r=0.08)' -n 40 --nsim 9 --seed 1 --r 0.079 |
        pick lo,hi | is '0 0'
}

@test "expressions that are refused" {
    fails 2 'a model is needed' unit
    refuses 2 "there is no point process 'cox'" 'cox(1)'
    refuses 2 "needs ',' or ')'" 'thomas(1,2'
    refuses 2 'needs a number' 'poisson(nan)'
    refuses 2 "has no parameter 'mu', only lambda" 'poisson(mu=1)'
    refuses 2 'poisson has only lambda' 'poisson(1,2)'
    refuses 2 'lambda is given twice' 'poisson(1,lambda=2)'
    refuses 2 '* thins the one before' 'poisson(1)*poisson(1)'
    refuses 2 '* thins the one before' 'poisson(1)+thin(1)'
    refuses 2 16 "poisson(1)$(printf '+poisson(1)%.0s' {1..16})"
}

@test "parameters that are refused" {
    refuses 2 'lambda is -1; it must be at least 0' 'poisson(-1)'
    refuses 2 'at most 1e100' 'poisson(1e101)'
    refuses 2 'r is 0; it must be positive' 'ssi(0)'
    refuses 2 'lambda is not given' poisson
    refuses 2 'sigma is not given' 'thomas(1,2)'
    refuses 2 'beta is not given' 'hardcore(r=0.1)'
    refuses 2 'spacing is not given' square
    refuses 2 'give one of kappa and centres' 'neyman(1,2,sigma=1,centres=3)'
    refuses 2 'centres must be a whole number' 'neyman(mu=2,sigma=1,centres=2.5)'
    refuses 2 'give sigma or radius' 'neyman(1,2)'
    refuses 2 'and not both' 'square(1,0.1,0.1)'
    refuses 2 'inner needs a radius' 'neyman(1,2,radius=1,inner=2)'
    refuses 2 'var=0.4166666667 would do' 'neyman(10,2.5,0,sigma=0.1)'
    refuses 2 'clusters would be too large' 'thomas(1e-9,1e10,0.1)'
    refuses 2 'hc must be below r' 'strauss(10,0.5,0.1,0.1)'
    refuses 2 'p is 1.5' 'poisson(9)*thin(1.5)'
    refuses 2 'r is not given' 'poisson(9)*thin(0.5,0.5)'
    refuses 2 'at least 1' poisson -n 0
}

@test "a model that does not exist" {
    refuses 2 'the model does not exist' 'strauss(100,1.01,0.1)'
    printf '%s\n' r,gamma 0.1,2 >steps.csv
    refuses 2 'the model does not exist' 'pairpiece(100)' --potential steps.csv
    silent unit -m 'strauss(gamma=1.01,r=0.1)' -n 20 | rows | is 20
}

@test "counts that cannot be reached" {
    refuses 1 '100 points cannot be 0.2 apart' 'hardcore(r=0.2)' -n 100
    refuses 1 'no way was found to place 40 points' 'hardcore(r=0.2)' -n 40
    refuses 1 'the window is full before' 'ssi(0.2)' -n 100
    refuses 1 'the window was full after' 'ssi(0.2)' -n 35
    refuses 1 'had exactly 99 points' 'square(0.1)' -n 99
    refuses 1 'had exactly 1000 points' 'thomas(5,4,0.1)' -n 1000
    refuses 1 'offspring all fall outside' 'neyman(centres=1,radius=5,inner=4)' -n 5
    unit -n 3 >three.csv
    refuses 1 'there are only 3' thin -n 4 three.csv
}

@test "a chain that may be too short says so" {
    warns 'tightly packed' unit -m 'hardcore(r=0.1)' -n 100 >points.csv
    rows <points.csv | is 100
    ppk --window 0:1,0:1 --r 0.0999999 points.csv | pick K | is 0
    warns 'attract strongly' unit -m 'strauss(gamma=5,r=0.2)' -n 20 | rows | is 20
}

@test "jobs that are too large" {
    refuses 1 'about 1e+12 points' 'poisson(1e12)'
    refuses 1 'the limit is 1e+09' poisson -n 2000000000
    for model in 'ssi(1e-9)' 'square(1e-200)' 'matern2(1,1e9)' 'thomas(1e8,1e8,1)'; do
        refuses 1 'the limit is 1e+09' "$model"
    done
    refuses 1 operations 'square(0.1,1e6)'
    refuses 1 'the chain would need' 'hardcore(1e100,0.1)'
}

@test "a pattern that would not fit under a memory limit" {
    if grep -q __asan_init "$(command -v simpp)"; then skip 'ASan reserves terabytes'; fi
    (
        ulimit -v 2000000
        export OPENBLAS_NUM_THREADS=1
        refuses 1 'of memory' 'poisson(1e8)' -j 1
        refuses 1 'of memory' 'ssi(1e-4)' -j 1
        unit -n 1000 -j 1 | rows | is 1000
    )
}

@test "options that the model does not use" {
    grid 1 1 1 1 >grid.asc
    printf '%s\n' r,gamma 0.1,0.5 >steps.csv
    refuses 2 '--iterations is for a Markov chain' 'ssi(0.1)' --iterations 5
    refuses 2 '--intensity-grid is for poisson' 'ssi(0.1)' --intensity-grid grid.asc
    refuses 2 '--retention-grid is for thin' 'poisson(5)' --retention-grid grid.asc
    refuses 2 '--potential is for pairpiece' 'hardcore(5,0.1)' --potential steps.csv
    refuses 2 'only for a model that starts with thin' 'poisson(5)' "$COAL"
    refuses 2 'only for a model that starts with thin' 'poisson(5)' -z v
}

@test "windows that do not suit the model" {
    grid 1 1 1 1 >grid.asc
    fails 2 'a window is needed' sim -n 3
    fails 2 'a torus needs a rectangular window' sim -n 3 --torus --window disc:0,0,1
    fails 2 'the only model is poisson' sim -m 'ssi(100)' --lonlat --window sphere
    fails 2 'not for a sphere' sim -m 'poisson(1e-7)*thin(0.5,0.5,9)' --lonlat --window sphere
    fails 2 'the only lattice is square' sim -m 'hexagonal(0.1)' --window 0:1,0:1,0:1
    fails 2 'a grid needs a window in the plane' sim --intensity-grid grid.asc --window 0:1,0:1,0:1
    fails 1 'covers only 0:1,0:1' sim --intensity-grid grid.asc --window 0:2,0:1
    refuses 2 'does not join up' 'square(0.1)' --torus
}

@test "grids and potentials that are refused" {
    grid 1 -1 1 1 >negative.asc
    grid 1 2 1 1 >two.asc
    grid 0 0 0 0 >zero.asc
    grid 1 -9 1 1 >gap.asc
    refuses 1 'has -1 at 0.75,0.75' poisson --intensity-grid negative.asc
    refuses 1 'it must be from 0 to 1' 'poisson(9)*thin' --retention-grid two.asc
    refuses 1 'the intensity is zero' poisson -n 3 --intensity-grid zero.asc
    refuses 1 'no value for the point' 'poisson(99)*thin' --retention-grid gap.asc
    refuses 2 'with --potential' 'pairpiece(9)'
    printf '%s\n' r,gamma 0.2,0.5 0.1,0.5 >falling.csv
    refuses 1 'row 2 of the potential' 'pairpiece(9)' --potential falling.csv
    refuses 1 'a potential is a table of r,gamma' 'pairpiece(9)' --potential "$COAL"
}

@test "a run that fails leaves no output file" {
    refuses 1 'was full after' 'ssi(0.2)' -n 35 -o out.csv
    [ ! -e out.csv ]
}

@test "a dense Strauss chain leaves its start" {
    set -- -m 'strauss(gamma=0.01,r=0.5)' -n 300 --torus --iterations
    unit "$@" 1 | sort >start
    unit "$@" 5000 | sort | comm -12 - start | rows | near 150 0
}

@test "Markov thinning that would take hours is refused" {
    refuses 1 operations 'poisson(1e6)*thin(0.5,0.999999,0.5)'
}

@test "an unlikely count of a Markov thinning is refused" {
    refuses 1 'had exactly 500 points' 'poisson(100)*thin(0.5,0.5,0.1)' -n 500
}

@test "a short Markov thinning does not drop the end of a file" {
    awk 'BEGIN { print "x,y"; for (i = 0; i < 1000; i++) print (i + 0.5) / 1000 ",0.5" }' >row.csv
    # With gamma 1 the points are independent. To refuse so few steps is as good.
    if unit -m 'thin(0.5,1,0.01)' --iterations 500 --nsim 20 row.csv >kept.csv 2>stderr; then
        counts 20 'x > 0.5' <kept.csv | mean_is 250 0.02
    else
        said --iterations
    fi
}

@test "two points fit at the ends of a diagonal" {
    unit -q -m 'hardcore(r=1.05)' -n 2 --nsim 50 | rows | is 100
}

@test "a point on the edge of a fine grid far from the origin has its value" {
    printf '%s\n' 'ncols 2' 'nrows 2' 'xllcorner 0' 'yllcorner 9000000' 'cellsize 0.1' '1 1' '1 1' >grid.asc
    printf '%s\n' x,y 0.1,9000000 0.1,9000000.2 |
        sim -m thin --retention-grid grid.asc --window 0:0.2,9000000:9000000.2 | rows | is 2
}
