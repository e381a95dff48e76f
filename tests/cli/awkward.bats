#!/usr/bin/env bats
# Inputs that trip other programs. The expected values were solved in 80-digit arithmetic.

load helpers

gives() { pick pred,var | near_rel 1e-6 "$@"; }

# The same answer must come from the global system and from a search that finds every datum.
SEARCHES=(--trend=0 --nmax=999 --radius=1e5)

@test "duplicate sites are averaged, and their lines named" {
    for search in "${SEARCHES[@]}"; do
        warns 'lines 4 and 14, lines 8 and 15' krige -m 'exp(2,30)' --point 66,59 "$search" \
            "$INPUTS/duplicate-sites.csv" | gives 11.5084787 0.500014957
    done
}

@test "duplicate sites are all used when the model has measurement error" {
    for search in "${SEARCHES[@]}"; do
        krige -m 'err(0.25)+exp(2,30)' --point 66,59 "$search" "$INPUTS/duplicate-sites.csv" |
            gives 11.4746595 0.569731285
    done
}

@test "--duplicates first keeps the earlier row, and error refuses" {
    file=$INPUTS/duplicate-sites.csv
    line 1,13 <"$file" | krige -m 'exp(2,30)' --point 66,59 >expected
    krige -m 'exp(2,30)' --point 66,59 --duplicates first "$file" | cmp - expected
    fails 1 'lines 4 and 14' krige -m 'exp(2,30)' --point 66,59 --duplicates error "$file"
    fails 1 'lines 4 and 14' xval -m 'exp(2,30)' --duplicates error "$file"
}

@test "xval does not predict a duplicate from its twin" {
    sed '8s/10.82/11.52/;14,15d' "$INPUTS/duplicate-sites.csv" >merged.csv
    warns duplicate xval -m 'exp(2,30)' "$INPUTS/duplicate-sites.csv" | pick observed,pred,var |
        near 1e-8 "$(xval -m 'exp(2,30)' merged.csv | pick observed,pred,var)"
}

@test "vgram puts duplicate sites in the first class" {
    vgram --breaks 1 "$INPUTS/duplicate-sites.csv" | pick np,dist,gamma | near 1e-12 2 0 0.49
}

@test "duplicates are found in 1-D, in 3-D, across the date line and at a pole" {
    printf 'x,v\n0,1\n-0,3\n5,9\n' | warns duplicate krige -c x -m 'exp(1,1)' --point 0 | pick pred | near 1e-9 2
    printf 'x,y,z,v\n0,0,0,1\n0,0,1,9\n0,0,0,3\n' |
        warns 'lines 2 and 4' krige -c x,y,z -m 'exp(1,1)' --point 0,0,0 | pick pred | near 1e-9 2
    printf 'lon,lat,v\n180,10,1\n-180,10,3\n170,0,9\n' |
        warns duplicate krige --lonlat -m 'exp(1,500)' --point 180,10 | pick pred | near 1e-9 2
    printf 'lon,lat,v\n10,90,1\n70,90,3\n170,80,9\n' |
        warns duplicate krige --lonlat -m 'exp(1,500)' --point 0,90 | pick pred | near 1e-9 2
}

@test "near-duplicates under a smooth model are refused, naming their lines" {
    printf 'x,y,z\n0,0,1\n5,5,2\n5.00000001,5,3\n9,1,4\n' >near.csv
    fails 1 'lines 3 and 4' krige -m 'gau(1,10)' --point 4,4 near.csv
    fails 1 nugget krige -m 'gau(1,10)' --point 4,4 --nmax 3 near.csv
}

@test "a Gaussian model without a nugget is refused, with advice" {
    file=$INPUTS/gaussian-no-nugget.csv
    for search in "${SEARCHES[@]}" --nmax=50; do
        fails 1 nugget krige -m 'gau(1,120)' --point 50,50 --point 5,95 "$search" "$file"
        fails 1 nugget xval -m 'gau(1,120)' "$search" "$file"
    done
    fails 1 nugget krige -m 'gau(1,120)' --point 50,50 --no-variance "$file"
    fails 1 nugget xval -m 'gau(1,120)' --folds 5 --seed 1 "$file"
}

@test "a small nugget cures the Gaussian model" {
    for search in "${SEARCHES[@]}"; do
        silent krige -m 'nug(0.01)+gau(1,120)' --point 50,50 --point 5,95 "$search" \
            "$INPUTS/gaussian-no-nugget.csv" | gives 21.1448339 0.0106492518 21.4941047 0.0137541112
    done
}

shift_utm() {
    awk -F, 'NR == 1 { print; next } { printf "%.1f,%.1f,%s\n", $1 - 612000, $2 - 5431000, $3 }' \
        "$INPUTS/utm-drift.csv" >shifted.csv
}

@test "polynomial drift keeps its digits in UTM coordinates" {
    shift_utm
    for search in --nmin=1 --nmax=999 --radius=1e5; do
        args=(-m 'nug(0.1)+sph(1.5,80)' "$search")
        krige "${args[@]}" --trend 2 --point 612100,5431100 "$INPUTS/utm-drift.csv" | gives 140.73814 1.39479453
        krige "${args[@]}" --trend 1 --point 612100,5431100 "$INPUTS/utm-drift.csv" | gives 141.246583 1.29274034
        krige "${args[@]}" --trend 2 --point 100,100 shifted.csv | gives 140.73814 1.39479453
    done
}

@test "a shift of the origin changes neither residual variograms nor validation" {
    shift_utm
    same() { "${@:2}" "$INPUTS/utm-drift.csv" | pick "$1" | near_rel 1e-6 "$("${@:2}" shifted.csv | pick "$1")"; }
    same np,gamma vgram --trend 2
    same pred,var xval -m 'nug(0.1)+sph(1.5,80)' --trend 2
    same pred,var xval -m 'nug(0.1)+sph(1.5,80)' --trend 2 --nmax 15
    same pred,var xval -m 'nug(0.1)+sph(1.5,80)' --covariates x,y
}

@test "a trend that the sites cannot determine is refused" {
    printf 'x,y,z,c\n0,0,1,7\n1,1,2,7\n2,2,4,7\n3,3,3,7\n4,4,5,7\n' >line.csv
    fails 1 'one line' krige -z z -m 'exp(1,1)' --trend 1 --point 1,2 line.csv
    fails 1 constant xval -z z -m 'exp(1,1)' --covariates c line.csv
    fails 1 'only 5 data' krige -z z -m 'exp(1,1)' --trend 2 --point 1,2 line.csv
}

@test "both sides of the date line are one place" {
    for search in "${SEARCHES[@]}"; do
        silent krige --lonlat -m 'exp(4,400)' --point 180,65 --point -180,65 "$search" \
            "$INPUTS/lonlat-dateline.csv" | gives 3.14034287 0.887699583 3.14034287 0.887699583
    done
}

@test "turning the globe away from the date line changes nothing" {
    awk -F, -v OFS=, 'NR > 1 { $1 += $1 < 0 ? 180 : -180 } 1' "$INPUTS/lonlat-dateline.csv" >turned.csv
    same() {
        "${@:2}" --lonlat "$INPUTS/lonlat-dateline.csv" | pick "$1" |
            near_rel 1e-7 "$("${@:2}" --lonlat turned.csv | pick "$1")"
    }
    same np,dist,gamma vgram
    same pred,var xval -m 'exp(4,400)' --nmax 5
    same pred,var xval -m 'exp(4,400)' --trend 1
}

@test "lon,lat taken as planar gets a warning, unless --planar is given" {
    warns --lonlat vgram "$INPUTS/lonlat-dateline.csv" >warned
    silent vgram --planar "$INPUTS/lonlat-dateline.csv" | cmp - warned
    printf 'lon,lat,z\n10,20,1\n40,120,2\n' | fails 1 latitude vgram --lonlat
}

@test "targets on the data return them, with variances that are never negative" {
    file=$INPUTS/targets-on-data.csv
    for search in "${SEARCHES[@]}" --nmax=8 --trend=2 --mean=3000; do
        krige -m 'sph(250000,60)' --at "$file" "$search" "$file" >out.csv
        pick pred out.csv | near_rel 1e-9 "$(pick z "$file")"
        pick var out.csv | awk '$1 ~ /^[0-9]/ && $1 <= 1e-6' | wc -l | is 25
    done
    krige -m 'sph(250000,60)' --point 2.700001,96.6 "$file" >out.csv
    pick pred out.csv | near_rel 1e-6 2771.22
    pick var out.csv | near_rel 1e-4 0.0125
}

@test "the fit does not depend on its starting values" {
    vgram --width 40 --cutoff 480 "$INPUTS/fit-bad-start.csv" >v.csv
    pick np v.csv | wc -l | is 12
    pick np,dist,gamma v.csv | line 1 | near_rel 1e-6 107 26.6566719 0.3643182
    fit() { silent vfit "$@" v.csv | pick psill,range,criterion | sed '1s/ .*//'; }
    for template in nug+sph 'nug(?1)+sph(?1,?10)' 'nug(?1)+sph(?1,?5000)'; do
        fit -m "$template" --method nh2 | near_rel 1e-3 0.15809 1.46839 268.53 0.00244808
        fit -m "$template" | near_rel 1e-3 0.14584 1.44272 252.77 72.76314
    done
}

@test "azimuths run clockwise from north" {
    for search in "${SEARCHES[@]}"; do
        for azimuth in 30 210 -150; do
            krige -m "sph(1,60,azimuth=$azimuth,ratio=0.3)" --point 50,50 "$search" "$INPUTS/anisotropy.csv" |
                gives 10.3285549 0.269308092
        done
    done
    for tool in vgram vfit krige xval; do
        "$tool" --help | tr -s ' \n' ' ' | grep -c 'clockwise from north' | is 1
    done
}

@test "models take the partial sill and the range parameter" {
    predict() { krige -m "nug(2)+$1" --point 25,25 "$2" "$INPUTS/range-convention.csv"; }
    for search in "${SEARCHES[@]}"; do
        predict 'exp(10,12)' "$search" | gives 50.2548583 8.48896294
        predict 'gau(10,12)' "$search" | gives 49.8057949 6.72385017
        predict 'mat(10,12,1.5)' "$search" | gives 49.5388655 3.95121855
    done
    # From one datum the variance is 2 gamma.
    printf 'x,y,z\n0,0,1\n' | krige -m 'nug(2)+exp(10,12)' --point 12,0 | gives 1 16.64241118
    for tool in vfit krige; do
        "$tool" --help | tr -s ' \n' ' ' | grep -c 'partial sill.*range parameter' | is 1
    done
}

@test "a target with no neighbours keeps its row, as NA, and is counted" {
    args=(-m 'nug(0.1)+exp(2,30)' --radius 15 --point '10,10' --point '50,50' --point '85,80')
    warns '1 of 3' krige "${args[@]}" "$INPUTS/empty-neighbourhood.csv" >out.csv
    line 3 <out.csv | is 50,50,NA,NA
    sed 3d out.csv | gives 8.77661867 0.370495585 13.25 0.8140731
    # One neighbour is too few for --nmin 2, and for a plane.
    for option in --nmin=2 --trend=1; do
        warns 'of 3' krige "${args[@]}" "$option" "$INPUTS/empty-neighbourhood.csv" | line 4 | is 85,80,NA,NA
    done
}

@test "xval leaves a lone site out of its summary, and says so" {
    args=(-m 'nug(0.1)+exp(2,30)' --radius 15 "$INPUTS/empty-neighbourhood.csv")
    warns '1 of 11' xval "${args[@]}" | grep -c ',13.25,NA,NA,NA,NA$' | is 1
    warns '1 of 11' xval --summary "${args[@]}" | pick n | is 10
}

@test "nodes of a fine grid, reached through its rows" {
    row() { krige -m 'nug(0.1)+exp(2,20)' --grid "0.025:99.975:0.05,$1:$1:0.05" "$INPUTS/large-grid.csv"; }
    row 0.025 | sed -n '1,2p' | gives 9.75833054 0.943894715
    row 25.025 | sed -n '1p;1002p' | gives 11.2326489 0.535942932
    row 99.975 | sed -n '1p;2001,$p' | gives 10.1836738 1.33823138
}

@test "a grid far too large for memory streams its first rows" {
    { krige -m 'nug(0.1)+exp(2,20)' --grid 0.025:1000:0.05,0.025:1000:0.05 "$INPUTS/large-grid.csv" || :; } |
        head -n 2 | gives 9.75833054 0.943894715
}

@test "rows with a missing value are skipped and counted by every tool" {
    file=$INPUTS/missing-values.csv
    warns 'skipped 5 rows' krige -m 'nug(0.1)+exp(2,30)' --point 50,50 "$file" | gives 9.47972748 1.30810628
    said '4, 8, 11, 13'
    warns 'skipped 5 rows' krige -m 'nug(1)' --point 50,50 "$file" | pick pred | near_rel 1e-8 9.73615385
    warns 'skipped 5 rows' xval -m 'exp(2,30)' --summary "$file" | pick n | is 13
    warns 'skipped 5 rows' vgram --breaks 200 "$file" | pick np | is 78
    warns 'skipped 5 rows' medpolish --snap 3 "$file" | pick value | wc -l | is 13
}

@test "a target with a missing coordinate keeps its row" {
    printf 'x,y\nNA,50\n50,50\n' >at.csv
    krige -q -m 'nug(0.1)+exp(2,30)' --at at.csv "$INPUTS/missing-values.csv" >out.csv
    line 2 <out.csv | is NA,50,NA,NA
    sed 2d out.csv | gives 9.47972748 1.30810628
}

@test "declared codes drop only the rows that have them in a used column" {
    args=(-z 'Porosity percent' --na -999 --na 1e21 --point '50,50' "$INPUTS/geoeas-codes.dat")
    warns 'skipped 3 rows' krige -m 'exp(4,30)' "${args[@]}" | gives 12.7195359 0.993541117
    krige -m 'nug(1)' "${args[@]}" | pick pred | near_rel 1e-8 14.1707692
}

@test "undeclared codes get a warning" {
    warns '--na' vgram -z 3 "$INPUTS/geoeas-codes.dat" >out.csv
    said -999
    warns '--na' vgram -z 3 --na -999 "$INPUTS/geoeas-codes.dat" >out.csv
    said 1e+21
}

@test "rasters are the right way up, and in the right place" {
    args=(-m 'exp(100,0.01)' --grid '10.1225:10.13:0.0025,47.3025:47.3075:0.0025' "$INPUTS/raster-orientation.csv")
    expected=$INPUTS/raster-orientation-expected.asc
    krige "${args[@]}" -o map.asc
    line 1,6 <map.asc | is "$(line 1,6 <"$expected")"
    tail -n +7 map.asc | near 1e-5 "$(tail -n +7 "$expected")"
    krige "${args[@]}" --format gslib | tail -n +4 | near 1e-5 "$(tail -n +7 "$expected" | tac)"
    krige "${args[@]}" | pick pred | near 1e-5 "$(tail -n +7 "$expected" | tac)"
}

@test "nug honours a datum, and err smooths it" {
    for search in "${SEARCHES[@]}"; do
        args=("$search" --point '44.3,11.3' "$INPUTS/nugget-at-data.csv")
        krige -m 'nug(0.5)+exp(2,30)' "${args[@]}" --point 44.301,11.3 | gives 6.88 0 7.66633972 0.873917146
        krige -m 'err(0.5)+exp(2,30)' "${args[@]}" | gives 7.66621323 0.373817085
    done
}

@test "a grid node that is a datum but for rounding honours it" {
    # 3 * 0.1 is not 0.3 in binary.
    printf 'x,y,z\n0.3,0.7,5\n0,0,1\n1,1,2\n' | krige -m 'nug(1)+exp(1,1)' --grid 0:1:0.1,0:1:0.1 |
        sed -n '1p;/^0.3,0.7,/p' | gives 5 0
}

@test "constant data krige to the constant, and cannot be fitted" {
    awk -F, -v OFS=, 'NR > 1 { $3 = 7 } 1' "$COAL" >flat.csv
    krige -m 'exp(1,3)' --point 3.3,4.4 flat.csv | pick pred | near 1e-9 7
    vgram flat.csv | fails 1 constant vfit
}

@test "a model that is invalid for the data is refused" {
    scatter 20 >d.csv
    fails 1 '1-D' krige -m 'tent(1,5)' --point 1,1 "$COAL"
    fails 1 '2-D' xval -c x,y,w -m 'cir(1,5)' d.csv
    fails 1 great-circle xval --lonlat -m 'gau(1,10000)' "$INPUTS/lonlat-dateline.csv"
}

@test "longitude as a covariate is one meridian however it is written" {
    local options=(-m 'exp(4,400)' --lonlat --covariates lon "$INPUTS/lonlat-dateline.csv")
    # The same sites turned half way round the globe need no unwrapping.
    awk -F, -v OFS=, 'NR > 1 { $1 += $1 > 0 ? -180 : 180 } 1' "$INPUTS/lonlat-dateline.csv" >turned.csv
    expected=$(krige "${options[@]::5}" --point 3,65 turned.csv | pick pred,var)
    silent krige "${options[@]}" --point 183,65 --point -177,65 | pick pred,var | near_rel 1e-8 "$expected" "$expected"
}

@test "a trend in longitude round a pole warns of its seam, and a grid there covers the data" {
    printf 'lon,lat,z\n0,80,1\n70,82,2\n140,86,4\n-150,81,3\n-80,84,5\n-30,83,2\n' >pole.csv
    warns jumps krige -m 'exp(1,500)' --lonlat --trend 1 --point 0,85 pole.csv
    warns jumps xval -m 'exp(1,500)' --lonlat --trend 1 --folds 3 --seed 1 pole.csv
    krige -m 'exp(1,500)' --lonlat --grid 4 pole.csv | pick lat | uniq |
        awk 'NR == 1 { south = $1 } END { print (south <= 80), $1 }' | is '1 90'
}

@test "latitude before longitude is recognised, and unknown names get a warning" {
    local options=(-m 'exp(4,400)' --lonlat --at - "$INPUTS/lonlat-dateline.csv")
    printf 'LAT_DD,LONG_DD\n65,180\n' | silent krige "${options[@]}" | pick pred | near_rel 1e-6 3.14034287
    printf 'phi,lambda\n65,70\n' | warns 'taken to be phi, lambda' krige "${options[@]}"
}
