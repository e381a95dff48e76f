#!/usr/bin/env bats
# Fits to the data themselves, and kriging of all targets together.

load helpers

# The numbers in these columns of a model table.
numbers() { pick "$1" | sed 's/NA//g'; }

wolfcamp() { vfit -j 1 "$@" "$DATA/wolfcamp.csv"; }
plane() { wolfcamp --method reml --trend 1 "$@"; }

# From nlme 3.1-162: gls(head ~ x + y, correlation = corExp(form = ~ x + y, nugget = TRUE)), and
# likewise corSpher, corGaus and corRatio.
@test "Wolfcamp agrees with nlme" {
    while read -r method family loglik aic parameters; do
        echo "$method $family"
        wolfcamp -q --method "$method" --trend 1 -m "nug+$family" >fit.csv
        pick loglik,aic fit.csv | line 1 | near 1e-4 "$loglik" "$aic"
        numbers psill,range <fit.csv | near_rel 1e-3 "$parameters"
    done <<'END'
ml exp -559.769576 1131.53915 6428.8 40466.3 20.6845
ml sph -559.336572 1130.67314 13284.8 36073.4 76.3319
ml gau -560.283739 1132.56748 20136.3 27775.6 42.2471
ml rq -560.642818 1133.28564 12348.5 34324.6 16.9924
reml exp -552.944043 1117.88809 10473.7 92616.4 86.6098
reml sph -552.821595 1117.64319 11911.2 45445.3 79.1608
reml gau -553.440541 1118.88108 20400.2 45643.6 53.162
reml rq -553.544965 1119.08993 19620.6 73063.7 60.8063
END
}

@test "the least AIC wins, and other routes reach the same maximum" {
    plane | pick model | is nug sph
    plane -m nug+gau --vecchia 84 | pick loglik | near 1e-4 -553.440541 -553.440541
    plane -m nug+gau --vecchia 1000 | pick loglik | near 1e-4 -553.440541 -553.440541
    wolfcamp --method reml --covariates x,y -m err+gau | pick loglik | near 1e-4 -553.440541 -553.440541
}

@test "held parameters have no standard error, and do not count in the AIC" {
    plane -m 'nug+sph(?,80)' >fit.csv
    line 1 <fit.csv |
        is model,psill,range,shape,azimuth,ratio,psill_se,range_se,shape_se,azimuth_se,ratio_se,loglik,aic
    pick range_se,shape_se,azimuth_se,ratio_se fit.csv | is 'NA NA NA NA' 'NA NA NA NA'
    pick aic fit.csv | near 1e-4 1115.64746 1115.64746
}

@test "noise alone gives the sample variance and its textbook error" {
    printf '%s\n' x,y,z 0,0,1 1,0,2 0,1,3 1,1,4 2,2,10 >five.csv
    vfit --method ml -m nug five.csv | pick psill,psill_se | near_rel 1e-4 10 6.324555
    vfit --method reml -m nug five.csv | pick psill,psill_se | near_rel 1e-4 12.5 8.838835
}

@test "krige, xval and spplot read the table" {
    plane -m nug+gau >fit.csv
    local wells=$DATA/wolfcamp.csv model='nug(20400.2)+gau(45643.6,53.162)'
    silent krige -M fit.csv --trend 1 --point 0,100 "$wells" | pick pred,var |
        near_rel 1e-4 "$(krige -m "$model" --trend 1 --point 0,100 "$wells" | pick pred,var)"
    silent xval -M - --trend 1 --vecchia 84 --summary "$wells" <fit.csv | pick rmse |
        near_rel 1e-4 "$(xval -m "$model" --trend 1 --summary "$wells" | pick rmse)"
    vgram --trend 1 "$wells" | spplot -M fit.csv -o fit.svg
    grep -q '</svg>' fit.svg
}

# nlme's restricted likelihood with the range fixed, maximised over the nugget by optimize().
@test "a profile agrees with nlme" {
    plane -m nug+sph --profile range --values 40,80,160 >profile.csv
    line 1 <profile.csv | is parameter,value,loglik,deviance
    pick parameter profile.csv | uniq | is sph.range
    pick value,loglik,deviance profile.csv |
        near 1e-4 40 -555.728857 5.814524 80 -552.823730 0.004270 160 -553.963224 2.283258
    spplot -o profile.svg profile.csv
    grep -q '</svg>' profile.svg
}

@test "a profile has 21 values about the estimate, under any of its names" {
    plane -m nug+gau --profile range >profile.csv
    pick value profile.csv | wc -l | near 0 21
    pick value,deviance profile.csv | line 11 | near 0.01 53.162 0
    plane -m nug+gau --profile 2.range | cmp - profile.csv
    plane -m nug+gau --profile nug.psill --values 20400.2 | pick deviance | near 1e-4 0
}

# From dense matrices in R. A class is z'Az, where A includes the projection off the trend, so
# V[i, j] = 2 tr(A[i] K A[j] K). It was refitted 60 times, to its fixed point.
@test "gls agrees with a plain iteration" {
    local gls=(--method gls --width 15 --cutoff 120)
    wolfcamp -q "${gls[@]}" -m nug+pow | numbers psill,shape,criterion |
        near_rel 1e-5 13809.026 2.384713 24.302219 1.99 2.384713
    wolfcamp "${gls[@]}" -m nug+exp --trend 1 | numbers psill,range,criterion |
        near_rel 1e-5 4749.370 1.689054 36069.644 20.950231 1.689054
    wolfcamp "${gls[@]}" -m 'nug(4749.370)+exp(36069.644,?)' --trend 1 | numbers range |
        near_rel 1e-5 20.950231
    wolfcamp "${gls[@]}" -m nug+exp --trend 1 --vecchia 30 | pick psill,range | line 2 |
        near_rel 0.15 36069.644 20.950231
}

# in_units FACTOR OFFSET: Wolfcamp with the heads scaled and the sites moved.
in_units() {
    awk -F, -v factor="$1" -v offset="$2" '
        NR == 1 { print; next }
        { printf "%.15g,%.15g,%.15g\n", $1 + offset, $2 + offset, $3 * factor }' "$DATA/wolfcamp.csv"
}

# same_fit_in_units FACTOR OFFSET
same_fit_in_units() {
    in_units "$1" "$2" | vfit --method reml --trend 1 -m nug+gau | numbers psill,psill_se |
        awk -v factor="$1" '{ print $1 / factor / factor, $2 / factor / factor }' |
        near_rel 1e-3 "$(plane -m nug+gau | numbers psill,psill_se)"
}

@test "the origin and the units do not matter" {
    same_fit_in_units 1e12 5e6
    same_fit_in_units 1e-12 0
}

@test "nor do the most extreme units that are read" {
    same_fit_in_units 1e90 0
    same_fit_in_units 1e-90 0
}

@test "nug and err together are said to be confounded" {
    warns 'only weakly' plane -m nug+err+gau >fit.csv
    pick psill_se fit.csv | line 1,2 | is NA NA
    pick loglik fit.csv | line 1 | near 1e-4 -553.440541
}

@test "an azimuth that changes nothing has no error, and does not stop the climb" {
    plane -q -m 'nug+exp(?,?,azimuth=?)' >fit.csv
    pick loglik fit.csv | line 1 | near 1e-4 -552.944043
    pick azimuth_se fit.csv | is NA NA
}

# smooth N: a surface without noise.
smooth() { scatter "$1" | awk -F, 'NR == 1 { print "x,y,z"; next } { printf "%s,%s,%.15g\n", $1, $2, sin($1 / 20) + cos($2 / 30) }'; }

@test "a smooth family without a nugget does at least as well as with its range held" {
    smooth 260 >smooth.csv
    held=$(vfit --method reml -m 'gau(?,10)' smooth.csv | pick loglik)
    vfit -q --method reml -m gau smooth.csv | pick loglik | awk -v held="$held" '{ exit !($1 >= held) }'
}

@test "krige accepts the fit to data without noise" {
    smooth 300 >smooth.csv
    vfit -q --method reml --vecchia 30 -m nug+gau smooth.csv >fit.csv
    krige -q -M fit.csv --vecchia 30 --point 50,30 smooth.csv | pick pred | near 1e-3 1.138774
}

@test "a family that is not valid on the sphere is not called singular" {
    exits 1 vfit --method reml --lonlat -z h1982 -m nug+rq "$DATA/acid.csv"
    said great-circle
}

@test "a sample variogram is not taken for data" {
    vgram "$COAL" >variogram.csv
    for method in ml reml gls; do
        fails 1 variogram vfit --method "$method" -m nug+exp <variogram.csv
    done
}

@test "an exact fit that is too large is refused with advice" {
    awk 'BEGIN { print "x,y,z"; for (i = 0; i < 500000; i++) print i % 1000 "," int(i / 1000) "," i % 7 }' >large.csv
    fails 1 'give --vecchia 30' vfit --method ml large.csv
    said memory
    head -n 4000 large.csv >medium.csv
    fails 1 'give --vecchia 30' vfit --method gls medium.csv
    fails 2 'at most 255' vfit --method ml --vecchia 256 medium.csv
    fails 2 'at most 255' krige -m 'exp(1,1)' --vecchia 256 --point 0,0 medium.csv
}

@test "data that cannot be fitted are refused" {
    in_units 0 0 >constant.csv
    for method in ml reml gls; do
        fails 1 'nothing to fit' vfit --method "$method" constant.csv
    done
    awk -F, 'NR == 1 { print; next } { print NR "," NR % 7 "," 2 * NR }' "$DATA/wolfcamp.csv" >plane.csv
    fails 1 'all on the trend' vfit --method reml --trend 1 plane.csv
    head -n 5 "$DATA/wolfcamp.csv" >four.csv
    fails 1 'at least 5 data, and there are 4' vfit --method ml -m nug+exp four.csv
    fails 1 'duplicate' vfit --method ml --duplicates error "$INPUTS/duplicate-sites.csv"
    fails 1 'drop it' plane --covariates x
    fails 1 'only up to 1-D' plane -m tent
}

@test "options that do not suit the method are refused" {
    fails 2 'use --method reml' wolfcamp --method ml -m nug+lin
    fails 2 'need --method gls, ml or reml' wolfcamp --vecchia 10
    fails 2 'need --method ml or reml' wolfcamp --method gls --profile range
    fails 2 'for --method gls' plane --lags 5
    fails 2 'at least 1' plane --vecchia 0
    fails 2 '--values needs --profile' plane --values 1,2
    fails 2 'must name one free parameter' plane -m nug+exp --profile psill
    fails 2 'must name one free parameter' plane -m 'nug+exp(?,50)' --profile range
    fails 2 'must rise' plane -m nug+exp --profile range --values 3,2
    fails 2 'must be positive' plane -m nug+exp --profile range --values -1,2
}

# wells OPTION...: with at most 171 targets, 255 neighbours are all there are.
wells() { krige -m 'nug(12000)+sph(45000,80)' --trend 1 "$@" "$DATA/wolfcamp.csv"; }

@test "krige --vecchia on a grid, in a mask and as a raster" {
    local grid=(--grid '-100:100:25,0:150:25') mask=(--window 'disc:0,75,60')
    wells "${grid[@]}" --vecchia 255 | pick x,y,pred,var |
        near_rel 1e-8 "$(wells "${grid[@]}" | pick x,y,pred,var)"
    wells "${grid[@]}" "${mask[@]}" --vecchia 255 --no-variance | pick x,y,pred |
        near_rel 1e-8 "$(wells "${grid[@]}" "${mask[@]}" | pick x,y,pred)"
    for column in pred var; do
        local raster=("${grid[@]}" "${mask[@]}" --format asc --column "$column" --digits 6)
        wells "${raster[@]}" --vecchia 255 | cmp - <(wells "${raster[@]}")
    done
}

@test "krige --vecchia keeps a table's text and its rows without a site" {
    printf '%s\n' name,x,y '"Hereford, TX",0,100' lost,NA,50 twin,0,100 well,42.78275,127.62282 >at.csv
    warns '1 of 4' wells --at at.csv --vecchia 255 --digits 6 >joint.csv
    wells -q --at at.csv --digits 6 | cmp - joint.csv
    line '3p;5' <joint.csv | is lost,NA,50,NA,NA well,42.78275,127.62282,1464,0
}

@test "krige --vecchia depends on neither the threads nor the order of the rows" {
    scatter 1500 | cut -d, -f1,2 >at.csv
    wells --at at.csv --vecchia 10 -j 1 | sort >one.csv
    (echo x,y && tail -n +2 at.csv | sort) | wells --at - --vecchia 10 -j 3 | sort | cmp - one.csv
}

@test "krige --vecchia refuses what it cannot do" {
    for option in --nmax=5 --nmin=2 --radius=50 --block=2; do
        fails 2 'leave out' wells --point 0,0 --vecchia 10 "$option"
    done
    fails 2 'do not go together' wells --point 0,0 --vecchia 10 --show-weights
    fails 2 'do not go together' wells --point 0,0 --vecchia 10 --shard 1/2
    fails 1 'add a nugget' krige -m 'gau(1,40)' --vecchia 30 --point 5,5 "$COAL"
}

@test "xval --vecchia refuses a shard before it writes anything" {
    fails 2 shard xval -m "$COAL_MODEL" --vecchia 10 --shard 1/2 "$COAL"
    [ ! -s stdout ]
}
