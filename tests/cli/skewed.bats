#!/usr/bin/env bats
# Transforms, chances of exceeding and Winsorising in krige, xval and simgrf.

load helpers

MODEL='nug(0.2)+exp(0.8,30)'
RANKS='p_3=nug(0.1)+exp(0.15,30);rank=nug(0.03)+exp(0.05,30);p_3:rank=exp(0.07,30)'
# Each is split into words.
FORMS=(
    "-m $MODEL --transform log"
    "-m $MODEL --transform boxcox:0.3 --nmax 8"
    "-m $MODEL --transform normal --weights w"
    "-m $MODEL --method indicator --weights w"
    "-m $RANKS --method probability --nmax 8"
    "-m $MODEL --method disjunctive --hermite 4"
    "-m $MODEL --winsor 1.5"
    "-m $MODEL --robust 1 --transform log"
)

# skewed N: roughly lognormal values, in d.csv.
skewed() { scatter "$1" | awk -F, -v OFS=, 'NR > 1 { $3 = exp($3 - 10) } 1' >d.csv; }

# Out of range, every datum has the same weight.
afar() { krige -m 'nug(1)' -z z --point 50,50 "$@"; }

@test "each level adds a column, and a raster can hold it" {
    skewed 20
    job=(-m "$MODEL" -z z --transform log --exceed '-1,2.5' d.csv)
    silent krige --point 5,5 "${job[@]}" | line 1 | is x,y,pred,var,p_-1,p_2.5
    krige --point 5,5 --no-variance "${job[@]}" | pick p_-1 | is 1
    krige --grid 0:9:9,0:9:9 --format asc --column p_2.5 "${job[@]}" | line '$' |
        near 0 "$(krige --point 0,0 --point 9,0 "${job[@]}" | pick p_2.5)"
    silent xval --winsor 2 "${job[@]}" >rows.csv
    line 1 <rows.csv | is x,y,observed,pred,var,residual,zscore,p_-1,p_2.5,edited
    xval --winsor 2 --summary "${job[@]}" | pick brier_-1,brier_2.5 | near 1e-9 0 \
        "$(pick observed,p_2.5 rows.csv | awk '{ s += (($1 > 2.5) - $2)^2 } END { printf "%.12g", s / NR }')"
}

@test "the models of vgram and vfit serve each level" {
    vgram --exceed 9,11 "$COAL" | vfit -q -m nug+sph >m.csv
    own=$(awk -F, 'NR == 1 || /(^|,)p_11(,|$)/' m.csv | pick psill,range | xargs printf 'nug(%s)%.0s+sph(%s,%s)')
    krige -M m.csv --exceed 9,11 --method indicator --point 7,6 "$COAL" | pick p_11 | near 1e-8 \
        "$(awk -F, -v OFS=, 'NR > 1 { $3 = $3 > 11 } 1' "$COAL" | krige -m "$own" --point 7,6 | pick pred)"
}

@test "a bad value or weight is named by its line" {
    printf '%s\n' x,y,z,w 0,0,1,1 1,0,0,2 0,1,-2,0 >d.csv
    fails 1 'd.csv:3: the value 0 is outside' afar --transform log d.csv
    fails 1 'd.csv:3: the value 0 is outside' xval -m "$MODEL" -z z --transform boxcox:-1 d.csv
    fails 1 'd.csv:4: the value -2 is outside' \
        simgrf -m "$MODEL" -z z --transform boxcox:0.5 --data d.csv --point 5,5 --seed 1
    fails 1 'd.csv:4: the weight is 0' afar --transform normal --weights w d.csv
    fails 1 'd.csv:4: the weight is 0' afar --method indicator --exceed 0 --weights w d.csv
}

@test "options that conflict are both named" {
    skewed 6
    while read -r first second options; do
        read -ra words <<<"$options"
        fails 2 "$first" afar "${words[@]}" d.csv
        said "$second"
    done <<'END'
--transform --block --transform log --block 2
--transform --rule --transform log --rule median
--transform --show-weights --transform log --show-weights
--transform --method --transform log --method indicator --exceed 3
--method --exceed --method indicator
--method --robust --method indicator --exceed 3 --robust 2
--method --vecchia --method probability --exceed 3 --vecchia 3
--method --trend --method disjunctive --trend 1
--hermite --method --hermite 5
--affine --exceed --affine 0.5
--affine --block --affine 0.5 --exceed 3 --block 2
--exceed --rule --exceed 3 --rule constrained
--winsor --robust --winsor 2 --robust 2
--robust --mean --robust 2 --mean 3
--mean --exceed --method indicator --exceed 2,3 --mean 0.2,0.6
END
    fails 2 'must rise' afar --exceed 3,2 d.csv
    fails 2 'needs a sill' krige -m 'lin(1)' -z z --transform log --point 5,5 d.csv
    fails 2 'without err' krige -m 'err(1)+exp(1,9)' -z z --method disjunctive --point 5,5 d.csv
    fails 2 --test xval -m "$MODEL" -z z --exceed 3 --affine 0.5 d.csv
}

@test "a model of the wrong scale, many ties and an impossible mean bring warnings" {
    warns 'the same --transform' krige -m "$COAL_MODEL" --transform log --point 7,6 "$COAL"
    silent krige -m "$MODEL" --transform normal --point 7,6 "$COAL"
    awk -F, -v OFS=, 'NR > 1 && $3 < 10 { $3 = 0 } 1' "$COAL" >zeros.csv
    warns 'tied values' krige -m "$MODEL" --transform normal --point 7,6 zeros.csv
    warns 'tied values' simgrf -m "$MODEL" --transform normal --point 7,6 --seed 1 --data zeros.csv
    silent krige -m "$MODEL" --method disjunctive --point 7,6 zeros.csv
    printf '%s\n' x,z 0,9 1,4 2,1 >line.csv
    warns '1 target has no prediction' krige -c x -m 'nug(1)' --transform boxcox:0.5 --trend 1 \
        --point 1 --point 9 line.csv | pick pred | is 4 NA
}

@test "indicators keep the data's mean and variance below any level" {
    printf '%s\n' x,y,z 0,0,1 1,0,2 0,1,6 | afar --method indicator --exceed 1e20 |
        pick pred,var,p_1e+20 | near 1e-9 3 4.666666667 0
}

@test "rows at one site add their weights" {
    # One class, whose mean is (2 * 3 + 8 * 1) / 4.
    printf '%s\n' x,y,z,w 0,0,2,1 0,0,2,2 1,0,8,1 | afar -q --method indicator --exceed 9 --weights w |
        pick pred | near 1e-9 3.5
}

@test "the weights of normal scores do not reach the polish" {
    # Each value has half the weight, so its score is a quartile, and that of the level is 0.
    printf '%s\n' x,y,z,w 0,0,-1,5 1,0,1,1 2,0,1,1 0,1,1,5 1,1,-1,1 2,1,-1,1 >d.csv
    job=(-q -m 'nug(1)' -z z --medpolish --point '0.2,0.1' --exceed 0)
    krige "${job[@]}" --transform normal --weights w d.csv | pick p_0 |
        near 1e-9 "$(sed 's/1\(,[15]\)$/0.674489750196082\1/' d.csv | krige "${job[@]}" | pick p_0)"
}

@test "xval gives what krige does without the datum" {
    skewed 20
    sed 8d d.csv >rest.csv
    site=$(line 8 <d.csv | cut -d, -f1,2)
    for form in "${FORMS[@]}" "-m $MODEL --transform log --medpolish --snap 3"; do
        read -ra job <<<"-q -z z --exceed 3 $form"
        xval "${job[@]}" d.csv | pick pred,var,p_3 | line 7 |
            near_rel 1e-8 "$(krige "${job[@]}" --point "$site" rest.csv | pick pred,var,p_3)"
    done
}

@test "xval predicts the measurement, with its error" {
    skewed 20
    for form in log normal; do
        xval -m 'err(0.2)+exp(0.8,30)' -z z --transform "$form" --exceed 3 d.csv | pick pred,var,p_3 |
            near_rel 1e-8 "$(xval -m "$MODEL" -z z --transform "$form" --exceed 3 d.csv | pick pred,var,p_3)"
    done
}

@test "xval of indicators can leave out the only presence" {
    printf '%s\n' x,y,z 0,0,0 1,0,1 0,1,0 | xval -q -m 'nug(1)' --method indicator --exceed 0 |
        pick p_0 | near 1e-12 0.5 0 0.5
}

@test "xval of many data ranks them once, and says so" {
    skewed 501
    job=(-m "$MODEL" -z z --nmax 4)
    warns 'found once' xval "${job[@]}" --method indicator --exceed 3 d.csv | pick p_3 | near 1e-9 \
        "$(awk -F, -v OFS=, 'NR > 1 { $3 = $3 > 3 } 1' d.csv | xval "${job[@]}" | pick pred |
            awk '{ print ($1 < 0 ? 0 : $1 > 1 ? 1 : $1) }')"
}

@test "shards merge to the whole" {
    skewed 20
    for form in "${FORMS[@]:2:4}"; do
        read -ra job <<<"-q -z z --exceed 3 $form d.csv"
        merged all.csv krige --grid 30 "${job[@]}"
        krige --grid 30 "${job[@]}" | cmp - all.csv
    done
    job=(xval -m "$MODEL" -z z --exceed 3 --winsor 1.5 --transform normal d.csv)
    merged all.csv "${job[@]}"
    "${job[@]}" | cmp - all.csv
}

@test "simgrf --transform takes the Gaussian field back" {
    skewed 20
    job=(-m "$MODEL" --grid '0:90:30,0:90:30' --nsim 2 --seed 1 --digits 15)
    simgrf "${job[@]}" --mean -1 --transform boxcox:0.5 | pick value | near 1e-9 \
        "$(simgrf "${job[@]}" --mean -1 | pick value | awk '{ printf "%.15g\n", ($1 < -2 ? 0 : (1 + $1 / 2)^2) }')"
    pick x,y,z d.csv | awk '{ printf "%s,%s,%.17g\n", $1, $2, log($3) }' >logs.csv
    silent simgrf "${job[@]}" --data d.csv -z z --transform log | pick value | near_rel 1e-9 \
        "$(simgrf "${job[@]}" --data logs.csv | pick value | awk '{ printf "%.15g\n", exp($1) }')"
    fails 1 'beyond the range' simgrf "${job[@]}" --mean 1 --transform boxcox:-1
    fails 2 --data simgrf "${job[@]}" --transform normal
}

@test "simgrf of normal scores honours the data, and averages to simple kriging" {
    skewed 20
    job=(-m "$MODEL" -z z --mean 0 --transform normal --weights w)
    simgrf "${job[@]}" --data d.csv --at d.csv --seed 1 --digits 17 | pick value | near 0 "$(pick z d.csv)"
    # Each is within four standard errors.
    simgrf "${job[@]}" --data d.csv --point 50,50 --seed 1 --nsim 20000 --summary --exceed 3 >sim.csv
    krige "${job[@]}" --point 50,50 --exceed 3 d.csv >kriged.csv
    pick mean sim.csv | near "$(pick var kriged.csv | awk '{ print 4 * sqrt($1 / 20000) }')" "$(pick pred kriged.csv)"
    pick p_3 sim.csv | near 0.014 "$(pick p_3 kriged.csv)"
}
