#!/usr/bin/env bats
# vgram with several variables, transforms, indicators and time, on cases worked by hand.

load helpers

table() { printf '%s\n' "$@" >d.csv; }
# Site 0 has a and b in two rows, site 2 has only a, and site 5 only b.
mixed() { table x,y,a,b 0,0,1, 1,0,2,5 2,0,6, 3,0,15,7 5,0,,9 0,0,,3; }
# one OPTION...: with one class, which holds all the pairs.
one() { vgram --breaks 100 "$@" d.csv; }
# of PAIR COLUMNS
of() { pick "pair,$2" | sed -n "s/^$1 //p"; }

@test "increments use the sites that have both, in one row or two" {
    mixed
    # a is 1, 2, 15 and b is 3, 5, 7 there: (1 * 2 + 14 * 4 + 13 * 2) / 6.
    silent one -z a,b --digits 4 | is np,dist,gamma,pair 6,1.667,40.67,a 6,2.833,6.667,b 3,2,14,a:b
    one -z b,a --azimuth 90 | line '1p;$' | is np,dist,gamma,azimuth,pair 3,2,14,90,b:a
}

@test "the default cutoff comes from the sites of all the variables" {
    table x,y,a,b 0,0,1,1 1,0,2,3 3,0,4, 9,0,,5
    vgram -z a,b --lags 1 d.csv | of a np | is 3
}

@test "a repeated site keeps its rows' own pairs, and averages lone values with a warning" {
    table x,y,a,b 0,0,1,10 0,0,3,20 1,0,0,0
    silent one -z a,b | of a:b np,gamma | near 1e-9 3 15 # (2 * 10 + 1 * 10 + 3 * 20) / 6
    table x,y,a,b 0,0,1, 0,0,3, 0,0,,10 1,0,0,0
    warns 'd.csv:2: this site has repeated rows' one -z a,b | of a:b np,gamma | is '1 10'
}

@test "the pseudo form centres each variable, and gives distance 0 a row" {
    table x,y,a,b 0,0,11,100 1,0,13, 3,0,,106 # a is -1, 1 and b is -3, 3
    one -z a,b --cross pseudo | is np,dist,gamma,pair,form 1,1,2,a,direct 1,3,18,b,direct \
        1,0,2,a:b,pseudo 3,2,6,a:b,pseudo
    # To the east of a b there is only a(1), of b(0).
    one -z a,b --cross pseudo --azimuth 90,270 | of a:b np,dist,gamma,azimuth |
        is '1 0 2 90' '1 1 8 90' '1 0 2 270' '2 2.5 5 270'
    one -z a,b --covariogram | of a:b dist,gamma,correlation | near 1e-9 0 3 1 2 -1 -0.3333333333
}

@test "without common sites only the pseudo form and the covariogram exist" {
    table x,y,a,b 0,0,11, 1,0,13, 2,0,,100 3,0,,106
    fails 1 'no site has both variables' one -z a,b
    said '--cross pseudo'
    [ ! -s stdout ]
    one -z a,b --cross pseudo | of a:b np,dist,gamma | is '4 2 5'
}

@test "--by keeps cross pairs within a group, though a variable lacks some groups" {
    table x,y,a,b,g 0,0,,4,r 1,0,1,,p 2,0,3,,p 4,0,,1,p 5,0,,7,r 6,0,2,,q
    one -z a,b --by g --cross pseudo | of a:b np,dist,gamma | is '2 2.5 5'
}

@test "a variable's own rows are its variogram alone" {
    scatter 200 | awk -F, -v OFS=, 'NR > 1 && NR % 3 == 0 { $3 = "NA" } 1' >d.csv
    vgram -z w,z --trend 1 --cutoff 40 --estimator robust d.csv | of z np,dist,gamma |
        is "$(vgram -q -z z --trend 1 --cutoff 40 --estimator robust d.csv | pick np,dist,gamma)"
}

@test "a wild value hardly moves the median cross-variogram" {
    scatter 300 >d.csv
    clean=$(one -z z,w | of z:w gamma)
    sed -i '2s/,[^,]*$/,1e9/' d.csv
    one -z z,w --estimator median | of z:w gamma | near_rel 0.25 "$clean"
}

@test "shards of several variables merge to the same bytes" {
    scatter 900 | sed '1s/w/"é, w"/' >d.csv
    for options in '' '--cross pseudo --azimuth 0,180' --covariogram '--estimator median --lags 3'; do
        read -ra words <<<"-z 3,4 --digits 17 $options"
        for i in 1 2 3; do vgram "${words[@]}" --shard $i/3 -o "part$i" d.csv; done
        spmerge part3 part1 part2 | is "$(vgram "${words[@]}" d.csv)"
    done
}

@test "--transform is the variogram of the transformed columns" {
    scatter 60 >d.csv
    recoded() {
        awk -F, -v OFS=, -v CONVFMT=%.17g -v OFMT=%.17g "function f(z) { return $1 }"'
            NR > 1 { $3 = f($3); $4 = f($4) } 1' d.csv | vgram -z z,w | pick gamma
    }
    vgram -z z,w --transform log d.csv | pick gamma | near_rel 1e-8 "$(recoded 'log(z)')"
    vgram -z z,w --transform boxcox:1e-320 d.csv | pick gamma | near_rel 1e-8 "$(recoded 'log(z)')"
    vgram -z z,w --transform boxcox:-0.5 d.csv | pick gamma | near_rel 1e-8 "$(recoded '-2 / sqrt(z)')"
}

@test "normal scores and ranks share ties, follow the weights, and use a variable's own rows" {
    table x,y,a,b,w 0,0,5,,1 1,0,5,1,2 2,0,90,7,1
    # The shares of a are 1/3 and 5/6, or by weight 3/8 and 7/8; those of b 1/4 and 3/4, or 1/3 and 5/6.
    gammas() { awk -v OFMT=%.12g "BEGIN { print ($1)^2 / 3, ($2)^2 / 2, ($1) * ($2) / 2 }"; }
    one -z a,b --transform normal | pick gamma |
        near 1e-8 "$(gammas '0.4307272993 + 0.9674215661' '2 * 0.6744897502')"
    one -z a,b --transform normal --weights w | pick gamma |
        near 1e-8 "$(gammas '0.3186393640 + 1.1503493804' '0.4307272993 + 0.9674215661')"
    table x,y,a,w 0,0,1,1 1,0,2,1 2,0,3,6 # ranks 1/16, 3/16 and 10/16
    one --exceed 1 --weights w | of rank gamma | near 1e-9 0.08723958333
}

@test "--exceed gives the indicators of being above each level, and the rank" {
    table x,y,z 0,0,1 1,0,2 2,0,6 3,0,15
    vgram --exceed 2,6.5 --breaks 1 --digits 4 d.csv | pick pair,gamma |
        is 'p_2 0.1667' 'p_6.5 0.1667' 'rank 0.03125' 'p_2:p_6.5 0' 'p_2:rank 0.04167' 'p_6.5:rank 0.04167'
    warns 'p_15 is 0 at every site' one --exceed 15 | of p_15:rank gamma | is 0
}

@test "time is a scaled coordinate, and --by gives the pure variograms" {
    table x,y,t,z 0,0,0,1 3,0,0,2 0,0,2,5 3,0,2,8
    vgram --time t --time-scale 2 --breaks 3,4,5 d.csv | is np,dist,gamma 2,3,2.5 2,4,13 2,5,14.5
    one --by t | is np,dist,gamma 2,3,2.5
    one -c t --by x,y | is np,dist,gamma 2,2,13
}

@test "what does not go with several variables is refused by name" {
    mixed
    for option in --cloud --scatter --boxes --map --fractal --irf; do
        fails 2 "$option takes one variable" one -z a,b $option
    done
    said --value
    fails 2 'does not go with --exceed' one -z a --exceed 2 --map
    fails 2 '--estimator slope takes one variable' one -z a,b --estimator slope
    fails 2 '--cross needs' one -z a --cross pseudo
    fails 2 '--covariogram and --cross' one -z a,b --cross increments --covariogram
    fails 2 '--exceed do not go with several' one -z a,b --exceed 2
    fails 2 '--exceed and --transform' one -z a --exceed 2 --transform log
    fails 2 'must rise' one -z a --exceed 2,1
    fails 2 --weights one -z a --weights b
    fails 2 '--time-scale needs --time' one -z a --time-scale 2
    fails 2 '--time and --lonlat' one -z a --time y --lonlat
}

@test "faults in the data name the variable" {
    table x,y,a,b 0,0,1,2 1,0,2,0
    fails 1 'd.csv:3: the value 0 is outside' one -z a,b --transform log
    said '(for b)'
    table x,y,a,b 0,0,1,2 1,0,2,
    fails 1 'at least two data (for b)' one -z a,b
    table x,y,a,A 0,0,1,2 1,0,2,3
    fails 1 'column 4 needs a name of its own' one -z 3,4
    table east,a,b 0,1,2 1,2,3
    fails 1 'coordinates are not clear' one -z b,a
}
