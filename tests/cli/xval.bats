#!/usr/bin/env bats
# xval must give what krige gives without the held-out rows.

load helpers

MODEL='nug(0.2)+exp(1,15)'

# leaves_out FILE OPTION...: compares the first, a middle and the last row.
leaves_out() {
    local file=$1
    shift
    xval -q "$@" "$file" | pick pred,var >loo
    for row in 2 13 "$(wc -l <"$file")"; do
        sed -n "1p;${row}p" "$file" >at.csv
        sed "${row}d" "$file" | krige -q "$@" --at at.csv | pick pred,var | near 1e-8 "$(line $((row - 1)) <loo)"
    done
}

@test "leave-one-out, for each kind of mean, search and support" {
    scatter 40 >d.csv
    for option in --trend=0 --trend=2 --mean=10 --covariates=w --nmax=7 --radius=40 --block=6,4 --coords=x,y,w; do
        echo "$option"
        leaves_out d.csv -z z -m "$MODEL" "$option"
    done
    leaves_out d.csv -z z -m 'pow(1,1.4)' --trend 1
    leaves_out d.csv -z z -m 'exp(1,15,azimuth=60,ratio=0.4)' --nmax 8 --sectors 4
    leaves_out "$DATA/acid.csv" -z h1982 --lonlat -m 'sph(2,500)' --trend 1
}

@test "leave-one-out polishes again without the row" {
    leaves_out "$COAL" -m "$COAL_MODEL" --medpolish --sweeps 3
    leaves_out "$COAL" -m "$COAL_MODEL" --medpolish --first columns --nmax 9 --snap 1:16:3,1:22:3
}

@test "measurement error counts in the residual's variance, as a nugget does" {
    scatter 40 >d.csv
    xval -z z -m 'err(0.2)+exp(1,15)' d.csv | pick pred,var,zscore |
        near 1e-8 "$(xval -z z -m "$MODEL" d.csv | pick pred,var,zscore)"
}

@test "residual and zscore, by hand" {
    # Under a pure nugget the prediction is the others' mean, with variance c (1 + 1/2).
    printf 'x,y,z\n0,0,1\n1,0,3\n0,1,11\n' | xval -m 'nug(6)' | pick observed,pred,var,residual,zscore |
        near 1e-9 1 7 9 -6 -2 3 6 9 -3 -1 11 2 9 9 3
}

@test "the summary, by hand" {
    # The CRPS of N(0,1) at 1, 2 and 3 is 0.6024414, 1.4527918 and 2.4365747.
    printf 'x,y,z\n0,0,1\n1,0,3\n0,1,11\n' | xval -m 'nug(6)' --summary >s.csv
    line 1 <s.csv | is n,me,mae,rmse,mean_z,rms_z,crps,coverage95
    line 2 <s.csv | tr , ' ' | near 1e-6 3 0 6 6.4807407 0 2.1602469 4.4918079 0.3333333
}

@test "the summary is that of the rows" {
    xval -m "$COAL_MODEL" --nmax 6 "$COAL" | pick residual,zscore | awk -v OFMT=%.12g '
        { e += $1; a += sqrt($1^2); q += $1^2; z += $2; zz += $2^2; inside += $2^2 <= 1.959964^2 }
        END { print NR, e / NR, a / NR, sqrt(q / NR), z / NR, sqrt(zz / NR), inside / NR }' >expected
    xval -m "$COAL_MODEL" --nmax 6 --summary "$COAL" | pick n,me,mae,rmse,mean_z,rms_z,coverage95 |
        near 1e-8 "$(cat expected)"
}

@test "each fold is kriged from the others" {
    scatter 41 >d.csv
    for option in --trend=1 --nmax=6 --covariates=w --block=5,5; do
        xval -z z -m "$MODEL" "$option" --folds 3 --seed 5 d.csv >folds.csv
        pick fold folds.csv | sort | uniq -c | awk '{ print $1 }' | sort | is 13 14 14
        for fold in 1 3; do
            paste -d, d.csv folds.csv | cut -d, -f1-4,12 >marked.csv
            grep -v ",$fold\$" marked.csv >in.csv
            grep -E ",(fold|$fold)\$" marked.csv | krige -z z -m "$MODEL" "$option" --at - in.csv | pick pred,var |
                near 1e-8 "$(grep -E ",(fold|$fold)\$" folds.csv | pick pred,var)"
        done
    done
}

@test "as many folds as data is leave-one-out, and more are refused" {
    scatter 12 >d.csv
    xval -z z -m "$MODEL" --folds 12 --seed 1 d.csv | pick pred,var |
        near 1e-8 "$(xval -z z -m "$MODEL" d.csv | pick pred,var)"
    fails 1 'at least 13' xval -z z -m "$MODEL" --folds 13 --seed 1 d.csv
}

@test "--test predicts another table, whose columns are matched by name" {
    scatter 40 >all.csv
    line 1,31 <all.csv >train.csv
    sed 2,31d all.csv | awk -F, -v OFS=, '{ print $4, $3, $2, $1 }' >test.csv
    args=(-z z -m "$MODEL" --covariates w train.csv)
    xval --test test.csv "${args[@]}" | pick x,y,observed,pred,var |
        near 1e-8 "$(krige --at test.csv "${args[@]}" | pick x,y,z,pred,var)"
}

@test "a test site on a datum has no zscore" {
    printf 'x,y,ash\n5,6,17.61\n' | warns 'variance 0' xval -m "$COAL_MODEL" --test - "$COAL" | pick residual,zscore | is '0 NA'
}

@test "a validation with no prediction at all fails" {
    fails 1 'nothing to score' xval -m "$COAL_MODEL" --radius 0.1 --summary "$COAL"
}
