#!/usr/bin/env bats
# Numbers from Cressie (1993), Statistics for Spatial Data. Its tables print 2 gamma.

load helpers

north_south() { vgram --azimuth 0 --tolerance 0 --width 1 --cutoff "$1" --estimator "$2" "$COAL"; }
twice_gamma() { pick gamma | awk '{ print 2 * $1 }'; }

@test "Table 2.3: pairs and classical estimator" {
    north_south 19 classical >v.csv
    pick np v.csv | near 0 186 171 155 145 134 123 111 102 94 87 77 67 57 48 40 32 25 17 10
    pick dist v.csv | near 0 {1..19}
    twice_gamma <v.csv | near 0.005 2.40 2.53 2.70 3.00 2.62 2.43 2.42 2.32 2.80 2.87 2.88 2.65 \
        2.19 3.08 3.65 1.83 1.56 1.84 1.97
}

@test "Table 2.3: robust estimator" {
    north_south 19 robust | twice_gamma | near 0.005 1.86 2.04 1.84 2.30 1.92 1.99 2.14 1.65 2.27 \
        2.20 2.20 2.12 1.82 1.59 2.44 1.70 1.24 1.79 3.45
}

@test "Table 2.3: median estimator" {
    north_south 19 median | twice_gamma | near 0.005 1.46 1.96 1.88 2.04 1.82 1.80 1.91 1.62 1.93 \
        1.83 1.99 1.34 1.78 0.93 2.42 1.77 1.48 1.56 3.73
}

@test "Table 2.3: slope estimator and its pairs" {
    north_south 19 slope >v.csv
    pick np v.csv | near 0 186 148 136 127 117 106 97 90 83 76 66 56 47 39 31 24 17 10 4
    twice_gamma <v.csv | near 0.005 1.86 1.78 2.11 2.20 1.99 2.11 1.85 1.75 2.07 2.14 2.26 1.64 \
        1.55 2.08 1.96 1.58 1.98 1.19 0.12
}

@test "Section 2.6.2: the weighted least-squares fit, even from the local minimum" {
    north_south 10 robust >v.csv
    for template in nug+sph 'nug(?0.774)+sph(?0.252,?2.274)'; do
        vfit -m "$template" v.csv >fit.csv
        # Printed as 0.89, 0.14, 4.31, a little off the minimum.
        pick psill fit.csv | near 1e-4 0.8872 0.1478
        pick range,criterion fit.csv | line 2 | near 1e-4 4.3445 9.8556
    done
    vfit -m "$COAL_MODEL" v.csv | pick criterion | near 1e-4 9.8766 9.8766
}

# Section 3.4.1 kriges with the trend 1 + x from the 12 sites within distance 2.
NEARBY=(--covariates x --radius 2)

fill_gap() { cat "$COAL" - <<<7,6,10.27 >filled.csv; }

# Validates the sites that have all 12 neighbours.
complete_sites() { xval -q -m "$COAL_MODEL" "${NEARBY[@]}" --nmin 12 "$@" filled.csv | grep -v NA; }

mean_and_rms() { awk '{ s += $1; q += $1 * $1 } END { print s / NR, sqrt(q / NR) }'; }

@test "Section 3.4.1: variance, weights and weighted median at the gap (7,6)" {
    printf 'x,y\n7,6\n' >at.csv
    krige -m "$COAL_MODEL" "${NEARBY[@]}" --at at.csv --show-weights "$COAL" >w.csv
    pick var w.csv | uniq | near 5e-4 1.016
    # The weights at distances 1, sqrt 2 and 2 are from a separate solve.
    pick data_x,data_y,weight w.csv | awk '{ printf "%d %.5f\n", ($1 - 7)^2 + ($2 - 6)^2, $3 }' |
        sort | uniq -c | near 0 4 1 0.09493 4 2 0.08341 4 4 0.07166
    for rule in median lower-median; do
        krige -m "$COAL_MODEL" "${NEARBY[@]}" --at at.csv --rule "$rule" "$COAL" | pick pred | is 10.27
    done
}

@test "Section 3.4.1: filling the gap makes 100 complete neighbourhoods" {
    fill_gap
    xval -q -m "$COAL_MODEL" "${NEARBY[@]}" --nmin 12 --summary "$COAL" | pick n | is 87
    xval -q -m "$COAL_MODEL" "${NEARBY[@]}" --nmin 12 --summary filled.csv | pick n | is 100
}

@test "Section 2.6.4: cross-validation by weighted medians" {
    fill_gap
    complete_sites --rule lower-median | pick zscore,x,y | sort -g >errors
    wc -l <errors | is 100
    mean_and_rms <errors | near 0.001 0.147 1.167
    grep -v ' 5 6$' errors | mean_and_rms | near 0.001 0.081 0.957
    # Figure 2.16
    sed -n '1,3p;98,100p' errors | cut -d' ' -f1 | near 0.05 -1.8 -1.8 -1.7 2.2 3.1 6.7
    # The midpoint of equation 3.3.13, recomputed independently.
    complete_sites --rule median | pick zscore | mean_and_rms | near 1e-4 0.1241 1.1567
}

@test "Figure 3.7 and the text after it: robust kriging edits three values" {
    fill_gap
    for rule in median lower-median; do
        complete_sites --rule "$rule" | grep -E '^(x,y|5,6),' | pick pred | is 10.82
        complete_sites --rule "$rule" --robust 2 | pick x,y,observed,edited | awk '$3 != $4' >edits
        cut -d' ' -f1,2 edits | is '5 6' '6 8' '8 6'
        line 1 <edits | near 0.005 5 6 17.61 12.84
    done
}

@test "Section 2.6.4 with the linear predictor, recomputed independently" {
    fill_gap
    complete_sites | pick zscore,x,y,pred >errors
    mean_and_rms <errors | near 1e-4 0.0241 1.1688
    grep -v ' 5 6 ' errors | mean_and_rms | near 1e-4 -0.0467 0.9383
    grep ' 5 6 ' errors | cut -d' ' -f4 | near 1e-4 10.5211
}

@test "Section 3.5.3: the median-polish kriging variance" {
    krige -m 'nug(0.75)' --medpolish --radius 2 --point 7,6 "$COAL" | pick var | near 0.001 0.813
}

@test "Equation 3.2.34: weights under the tent covariance" {
    weights() {
        printf 'x,z\n-0.5,1\n0.5,2\n%s,3\n' "$1" |
            krige -c x -m 'tent(1,1)' --point 0 --show-weights | pick weight
    }
    weights 0.75 | near 1e-6 0.533333 0.733333 -0.266667
    weights 1 | near 1e-6 0.571429 0.714286 -0.285714
}

@test "coal ash: simple, ordinary and universal kriging, as in gstat 2.1" {
    printf 'x,y\n7,6\n5.5,6.5\n' >at.csv
    predict() { krige -m "$COAL_MODEL" --at at.csv "$@" "$COAL" | pick pred,var; }
    predict --mean 9.78 | near 1e-6 10.421593 0.985120 10.844142 0.979825
    predict | near 1e-6 10.413072 0.986674 10.836181 0.981182
    predict --covariates x | near 1e-6 10.457345 0.986728 10.953617 0.981562
}

@test "coal ash: leave-one-out, as in gstat 2.1" {
    xval -m "$COAL_MODEL" --summary "$COAL" | pick mean_z,rms_z | near 1e-5 -0.00024 1.14110
    xval -m "$COAL_MODEL" --summary --covariates x "$COAL" | pick mean_z,rms_z | near 1e-5 -0.00007 1.10532
}

@test "coal ash: the nugget as measurement error, as in gstat 2.1" {
    krige -m 'err(0.89)+sph(0.14,4.31)' --point 5,6 "$COAL" | pick pred,var | near 1e-6 11.004207 0.087742
}

@test "coal ash: median polish in both orders, as in R with eps = 1e-12" {
    sum_abs() { pick residual | awk '{ s += $1 < 0 ? -$1 : $1 } END { printf "%.6f\n", s }'; }
    medpolish --effects "$COAL" | pick value | line 1 | near 1e-6 9.81875
    medpolish "$COAL" | sum_abs | near 1e-4 133.0288
    medpolish --point 5,6 "$COAL" | pick fit | near 1e-5 10.94656
    medpolish --first columns --effects "$COAL" | pick value | line 1 | near 5e-4 9.665
    medpolish --first columns "$COAL" | sum_abs | near 1e-4 132.5299
}

@test "Section 4.1.1: power models along the two axes of the Wolfcamp aquifer" {
    # The book places each class at its midpoint.
    fit() {
        vgram --azimuth "$1" --tolerance 45 --width 5 --cutoff 120 "$DATA/wolfcamp.csv" |
            awk -F, -v OFS=, 'NR > 1 { $2 = 5 * int($2 / 5) + 2.5 } { print $1, $2, $3 }' |
            vfit -m 'nug+pow(?,1.99)' | pick psill
    }
    # Recomputed independently. The book rounds the slopes to 38 and 15, and one nugget to 14000.
    fit 45 | near_rel 5e-4 13302 36.69
    fit 135 | near_rel 5e-4 16697 15.70
}

@test "Equation 4.1.2: kriging with the anisotropic power model, against a separate solve" {
    ratio=$(awk 'BEGIN { printf "%.17g", (15 / 38)^(1 / 1.99) }')
    model="nug(14000)+pow(15,1.99,azimuth=135,ratio=$ratio)"
    krige -m "$model" --point 0,100 --radius 40 "$DATA/wolfcamp.csv" | pick pred,var |
        near_rel 1e-8 2019.795732 16110.4508
    krige -m "$model" --point 0,100 "$DATA/wolfcamp.csv" | pick pred,var | near_rel 1e-8 1987.560738 14903.1080
}

@test "Equation 4.2.6: soil tension pooled within dates and rows, recomputed independently" {
    # Each date's logarithms get one sweep of median polish (equations 4.2.4 and 4.2.5).
    echo x,y,residual,date >r.csv
    for date in {1..14}; do
        awk -F, -v date="$date" '$6 == date { printf "%s,%s,%.15g\n", $1, $2, log($3) }' "$DATA/soil_tension.csv" |
            medpolish -q --sweeps 1 | tail -n +2 | cut -d, -f1,2,5 | sed "s/\$/,$date/" >>r.csv
    done
    vgram -z residual --by date,y --width 3 --cutoff 21 r.csv >v.csv
    pick np v.csv | near 0 240 213 177 136 102 63 32
    twice_gamma <v.csv | near 1e-5 .07569 .08599 .10368 .10108 .10641 .08665 .06197
}

@test "Section 4.3: the infiltration outlier and its Winsorized value" {
    # Root infiltration under treatment 1, less the median of its column of 8.
    awk -F, '$4 == 1' "$DATA/soil_infiltration.csv" | sort -t, -k6,6n -k3,3n | awk -F, '
        { site[NR] = $1 "," $2; z[NR] = sqrt($3) }
        END {
            print "x,y,r,median"
            for (i = 1; i <= NR; i++) {
                first = i - (i - 1) % 8; median = (z[first + 3] + z[first + 4]) / 2
                printf "%s,%.12g,%.12g\n", site[i], z[i] - median, median
            }
        }' >r.csv
    xval -z r -m 'sph(3.0308,17.298)' r.csv | pick zscore | sort -g | line '$' | near 0.005 3.70
    xval -z r -m 'sph(3.0308,17.298)' --winsor 2.5 --digits 17 r.csv | pick observed,edited |
        paste - <(pick median r.csv) | awk '$1 != $2 { print ($1 + $3)^2, ($2 + $3)^2 }' | near 0.005 38.31 28.22
}

@test "Section 4.5: the exponential model of the wheat residuals" {
    for first in rows columns; do
        medpolish -z yield --first "$first" "$DATA/wheat.csv" |
            vgram -z residual --estimator robust --width 4 --cutoff 52 | vfit -m nug+exp >fit.csv
        pick psill fit.csv | near 0.002 0.050 0.080
        pick range fit.csv | line 2 | near 0.12 4.387
    done
}

@test "Section 4.5: the three wheat outliers" {
    medpolish -z yield "$DATA/wheat.csv" | xval -z residual -m 'nug(0.05)+exp(0.08,4.387)' |
        pick zscore,x,y | sort -gr | line 1,3 | near 0.005 4.91 49.5 22.59 4.19 3.3 12.55 3.90 16.5 7.53
}

# The book's sphere has 69.0825 miles to a degree.
ACID_1982=(--earth-radius 3958.1357 -z h1982 -m 'nug(0.608)+sph(2.041,361.21)')
ACID_1983=(--earth-radius 3958.1357 -z h1983 -m 'sph(1.923,285.26)')

@test "Section 4.6: acid deposition at Baltimore" {
    baltimore() { krige "$@" --point -76.616667,39.283333 "$DATA/acid.csv"; }
    se() { pick var | awk '{ print sqrt($1) }'; }
    baltimore "${ACID_1982[@]}" --trend 2 | pick pred | near 0.015 5.1826
    baltimore "${ACID_1983[@]}" --trend 2 | pick pred | near 0.015 5.0309
    baltimore "${ACID_1982[@]}" --trend 2 | se | near 0.006 1.6777
    baltimore "${ACID_1983[@]}" --trend 2 | se | near 0.006 1.4842
    baltimore "${ACID_1982[@]}" | se | near 0.004 1.5759
    baltimore "${ACID_1983[@]}" | se | near 0.004 1.3723
    baltimore "${ACID_1982[@]}" --medpolish --snap 4 | se | near 0.004 1.5759
}

@test "Table 4.6: the variance at each deleted site, least at McArthur" {
    xval "${ACID_1982[@]}" --trend 2 "$DATA/acid.csv" | pick var >variances
    near 0.06 2.46 2.66 1.72 2.59 2.73 4.38 6.81 1.99 2.81 6.25 5.58 2.98 2.95 5.43 4.62 14.01 \
        2.21 2.01 1.47 <variances
    awk '{ print $1, NR }' variances | sort -g | line 1 | cut -d' ' -f2 | is 19
}

@test "Table 4.7: mean and greatest variance after adding a site, least for Baltimore" {
    cities=('-93.266667,44.983333' '-93.616667,41.583333' '-92.166667,38.566667' '-89.383333,43.066667'
        '-89.633333,39.8' '-78.383333,40.516667' '-78.5,38.033333' '-81.633333,38.333333'
        '-76.616667,39.283333' '-74.766667,40.216667' '-83.916667,35.966667')
    # The targets are the last six. Rows 7 and 8 are interchanged in print.
    for city in "${cities[@]}"; do
        printf '%s\n' lon,lat "${cities[@]:5}" | grep -vxF -- "$city" >at.csv
        cat "$DATA/acid.csv" - <<<"$city,0,0,20,new" | krige "${ACID_1982[@]}" --trend 2 --at at.csv |
            pick var | awk '{ s += $1; if ($1 > most) most = $1 } END { print s / NR, most }'
    done >table
    cut -d' ' -f1 table | near 0.025 2.434 2.436 2.433 2.436 2.432 2.287 2.219 2.522 2.103 2.301 2.400
    cut -d' ' -f2 table | near 0.025 2.806 2.814 2.810 2.815 2.809 2.544 2.547 2.787 2.541 2.547 2.799
    for key in 1 2; do
        awk -v key="$key" '{ print $key, NR }' table | sort -g | line 1 | cut -d' ' -f2 | is 9
    done
}

@test "Table 7.4: weighted median polish of the lip-cancer rates" {
    awk -F, 'NR == 1 { print "x,y,z,w"; next }
        { printf "%d,%d,%.12g,%.12g\n", $5, $4, sqrt(1000 * $2 / $3) + sqrt(1000 * ($2 + 1) / $3), sqrt($3) }' \
        "$DATA/lipcancer.csv" >lip.csv
    medpolish --weights w --effects lip.csv | pick value | near 2e-5 0.39849 \
        0.31531 0.27475 0.08245 0 0.02214 -0.13014 -0.13775 -0.14834 0.01534 0.01549 \
        0.07024 0 -0.03890 0.01387 -0.01619 0.10221 -0.01619
    pick w lip.csv >weights
    medpolish --weights w lip.csv | pick residual | paste - weights |
        awk 'NR == 4 || NR == 50 { print $1 * $2 }' | near 0.5 142 -209
}
