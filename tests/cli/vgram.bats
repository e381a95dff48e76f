#!/usr/bin/env bats
# The options of vgram, against a plain loop over pairs and cases that can be worked by hand.

load helpers

# plain CONDITION: np, dist and gamma of d.csv in classes of width 10 up to 40, from the pairs that
# meet an awk condition on dx, dy and h.
plain() {
    awk -F, -v OFMT=%.12g 'NR > 1 { x[NR] = $1; y[NR] = $2; z[NR] = $3 }
        END {
            degree = atan2(0, -1) / 180
            for (i = 2; i <= NR; i++) for (j = 2; j < i; j++) {
                dx = x[i] - x[j]; dy = y[i] - y[j]; h = sqrt(dx^2 + dy^2); k = int(h / 10)
                if ('"$1"') { n[k]++; d[k] += h; g[k] += (z[i] - z[j])^2 / 2 }
            }
            for (k = 0; k < 4; k++) if (n[k]) print n[k], d[k] / n[k], g[k] / n[k]
        }' d.csv
}
tool() { vgram -z z --width 10 --cutoff 40 "$@" d.csv | pick np,dist,gamma; }
transect() { printf '%s\n' x,y,z 0,0,1 1,0,2 2,0,6 3,0,15; }

@test "all directions together" {
    scatter 150 >d.csv
    tool | near_rel 1e-9 "$(plain 1)"
}

@test "--azimuth, --tolerance and --bandwidth" {
    scatter 150 >d.csv
    across='sqrt((dx * cos(30 * degree) - dy * sin(30 * degree))^2)'
    tool --azimuth 30 | near_rel 1e-9 "$(plain "$across <= h * sin(22.5 * degree)")"
    tool --azimuth 210 --tolerance 10 | near_rel 1e-9 "$(plain "$across <= h * sin(10 * degree)")"
    tool --azimuth 30 --tolerance 40 --bandwidth 6 |
        near_rel 1e-9 "$(plain "$across <= h * sin(40 * degree) && $across <= 6")"
    tool --azimuth 0,90 | near_rel 1e-9 "$(plain 'dy^2 > dx^2')" "$(plain 'dx^2 > dy^2')"
    vgram -z z --azimuth 0,90 --lags 2 d.csv | pick azimuth | is 0 0 90 90
}

@test "--dip, in three dimensions" {
    printf '%s\n' x,y,z,v 0,0,0,0 0,1,1,2 0,1,-1,6 >d.csv
    vgram -c x,y,z --azimuth 0 --dip 45,-45,90 --tolerance 5 --breaks 9 d.csv | pick dip,np,dist,gamma |
        near 1e-8 45 1 1.414213562 2 -45 1 1.414213562 18 90 1 2 8
}

@test "classes are (lower, upper], and empty ones are left out" {
    transect | vgram --breaks 0.5,1,1.5,3 | pick np,dist,gamma | near 1e-8 3 1 16.33333333 3 2.333333333 65
    transect | vgram --cutoff 3 --lags 3 | pick np | is 3 2 1
    transect | vgram --width 1 --lags 2 | pick np | is 3 2
    transect | vgram --width 2 --cutoff 3 | pick np | is 5 1
}

@test "decimal spacings fall in their own classes despite rounding" {
    awk 'BEGIN { print "x,z"; for (i = 0; i < 50; i++) print 100 + i / 10 "," i }' |
        vgram -c x --width 0.1 --cutoff 0.5 | pick np,gamma | near 1e-9 49 0.5 48 2 47 4.5 46 8 45 12.5
}

@test "the default is 15 classes up to a third of the diagonal" {
    { scatter 200 && printf '0,0,9,0\n120,160,9,0\n'; } >d.csv
    vgram -z z d.csv | pick np,gamma | near 1e-9 "$(vgram -z z --cutoff 66.66666667 --lags 15 d.csv | pick np,gamma)"
}

@test "robust and median estimators, by hand" {
    # The root differences at lag 1 are 1, 2 and 3, so both estimates are 2^4 / 2 / (0.457 + 0.494 / 3).
    transect | vgram --breaks 1 --estimator robust | pick gamma | near 1e-7 12.86863271
    transect | sed s/15/106/ | vgram --breaks 1 --estimator median | pick gamma | near 1e-7 12.86863271
}

@test "--trend and --covariates remove what they span" {
    scatter 80 >base.csv
    add() { awk -F, -v OFS=, -v CONVFMT=%.15g -v OFMT=%.15g "NR > 1 { x = \$1; y = \$2; w = \$4; \$3 = $1 } 1" base.csv >d.csv; }
    add '3 * x - y + 0.01 * x * y'
    tool --trend 2 | cut -d' ' -f3 | near 1e-12 0 0 0 0
    tool --trend 1 | awk '$3 > 0.01' | wc -l | is 4
    add 'x + 5 * w'
    tool --trend 1 --covariates w | cut -d' ' -f3 | near 1e-12 0 0 0 0
    # The line through 1, 2, 6, 15 has slope 4.6, so the residuals step by -3.6, -0.6 and 4.4.
    transect | vgram -c x -z z --trend 1 --breaks 1 | pick gamma | near 1e-8 5.446666667
}

@test "--by keeps pairs within their group" {
    printf '%s\n' x,y,z,plot 0,0,1,a 1,0,3,a 0,0,50,b 1,0,54,b 2,0,9,c | vgram --by plot --breaks 9 |
        pick np,dist,gamma | is '2 1 5'
}

@test "--covariogram, about the mean or the median" {
    # About the mean the values are -5, -4, 0, 9; about the median, -3, -2, 2, 11.
    transect | vgram --covariogram --breaks 1,2 | pick gamma,correlation | near 1e-8 6.666666667 0.218579235 -18 -0.590163934
    transect | vgram --covariogram --centre median --breaks 1,2 | pick gamma | near 1e-9 8 -14
}

@test "--cloud has a row for each pair" {
    transect | vgram --cloud --cutoff 1 | pick line1,line2,dist,gamma,root | is '2 3 1 0.5 1' '3 4 1 8 2' '4 5 1 40.5 3'
}

@test "--boxes gives Tukey's five numbers" {
    # The half squared differences are 0.5, 8, 12.5, 40.5, 84.5 and 98.
    transect | vgram --boxes --breaks 3 | pick min,q1,median,q3,max | near 1e-9 0.5 8 26.5 84.5 98
}

@test "--map has a cell for each lag vector" {
    printf '%s\n' x,y,z 0,0,0 1,0,2 0,1,6 >d.csv
    vgram --map --width 1 --lags 1 d.csv | pick dx,dy,gamma |
        is '-1 -1 NA' '0 -1 18' '1 -1 8' '-1 0 2' '0 0 NA' '1 0 2' '-1 1 8' '0 1 18' '1 1 NA'
    vgram --map --width 1 --lags 1 --format asc d.csv | tail -n 3 | is '8 18 -9999' '2 -9999 2' '-9999 18 8'
}

@test "great-circle distances, in km or on another radius" {
    printf '%s\n' lon,lat,z 0,0,1 90,45,3 >d.csv
    vgram --lonlat --breaks 20000 d.csv | pick dist | near 1e-4 10007.5434
    vgram --earth-radius 2 --breaks 9 d.csv | pick dist | near 1e-8 3.141592654
}

@test "too little to estimate from is an error" {
    printf 'x,y,z\n0,0,1\n' | fails 1 'two data' vgram
    printf 'x,y,z\n0,0,1\n0,0,2\n' | fails 1 'one site' vgram
    transect | fails 1 --cutoff vgram --cutoff 0.5
    fails 2 --azimuth vgram --estimator slope "$COAL"
}
