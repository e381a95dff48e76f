#!/usr/bin/env bats
# What simgrf writes, repeats and refuses. tests/unit/field.c checks the distributions.

load helpers

METHODS=(cholesky circulant spectral bands sequential)
SMALL=(-m 'nug(0.1)+exp(1,3)' --grid '0:9:1,0:6:1' --seed 1)

ash() { simgrf -m "$COAL_MODEL" --data "$COAL" --seed 1 "$@"; }

@test "the columns are sim, the target's and value, in each dimension" {
    silent simgrf "${SMALL[@]}" --nsim 2 | cut -d, -f1-3 | sed -n '1,3p;$p' |
        is sim,x,y 1,0,0 1,1,0 2,9,6
    simgrf -m 'exp(1,3)' --grid 0:4:1 --seed 1 | line 1 | is sim,x,value
    simgrf -m 'exp(1,3)' --point 1,2,3 --seed 1 | line 1 | is sim,x,y,z,value
    simgrf -m 'exp(1e-20,300)' --lonlat --point 179,5 --mean 7 --seed 1 --digits 6 |
        is sim,lon,lat,value 1,179,5,7
}

@test "targets at one site share a value, and one without a site has none" {
    printf '%s\n' name,x,y a,1,2 b,NA,3 c,1,2 d,4,4 >sites.csv
    for method in cholesky spectral bands sequential; do
        warns '1 target lacks' simgrf -m 'nug(1)+exp(1,3)' --at sites.csv --seed 1 \
            --method "$method" | pick value >values
        line 2 <values | is NA
        line 3 <values | is "$(line 1 <values)"
        [ "$(sort -u values | wc -l)" -eq 3 ]
    done
}

@test "realisations honour the data, unless the model has err" {
    ash --at "$COAL" --nsim 2 -q | awk -F, 'NR > 1 && $4 != $5 { exit 1 }'
    ash --at "$COAL" --method sequential -q | awk -F, 'NR > 1 && $4 != $5 { exit 1 }'
    ash --at "$COAL" -m 'err(0.9)+sph(0.1,4)' -q | awk -F, 'NR > 1 && $4 == $5 { exit 1 }'
}

@test "on the sphere they agree with krige, within four standard errors" {
    printf '%s\n' lon,lat,v 179,0,1 -178,2,3 175,-3,2 >data.csv
    job=(-m 'exp(1,500)' --lonlat --point '-179.5,1')
    read -r pred var < <(krige "${job[@]}" data.csv | pick pred,var)
    for method in cholesky sequential; do
        simgrf "${job[@]}" --data data.csv --method "$method" --nsim 10000 --summary --seed 1 |
            pick mean,sd | awk '{ print $1, $2 * $2 }' | near 0.025 "$pred" "$var"
    done
}

@test "the summary is that of the realisations" {
    simgrf "${SMALL[@]}" --nsim 30 | awk -F, '$2 == 3 && $3 == 2 {
        n++; sum += $4; squares += $4 * $4; low += $4 > -0.5; high += $4 > 1 }
        END { print sum / n, sqrt((squares - sum * sum / n) / (n - 1)), low / n, high / n }' >want
    simgrf "${SMALL[@]}" --nsim 30 --summary --exceed -0.5,1 | pick mean,sd,p_-0.5,p_1 | line 24 |
        near 1e-5 "$(cat want)"
}

@test "one seed gives the same bytes whatever the threads, shards and number" {
    for method in "${METHODS[@]}"; do
        job=(ash --grid '3:9:0.75,3:9:1.5' --trend 1 --method "$method" --digits 17 -q)
        "${job[@]}" --nsim 11 -j 1 >one
        "${job[@]}" --nsim 19 -j 3 | awk -F, 'NR == 1 || $1 <= 11' | cmp - one
        merged all.csv "${job[@]}" --nsim 11 -j 1
        cmp all.csv one
    done
    "${job[@]}" --nsim 11 --seed 2 >other
    differ one other
}

@test "shards of a summary, a raster and a table of targets merge to the same bytes" {
    job=(ash --grid 40 --window 'disc:8,12,6' --digits 17 -j 1 -q)
    merged all.csv "${job[@]}" --nsim 5 --summary --exceed 10
    "${job[@]}" --nsim 5 --summary --exceed 10 | cmp - all.csv
    merged all.asc "${job[@]}"
    "${job[@]}" --format asc | cmp - all.asc
    scatter 40 >sites.csv
    job=(simgrf -m 'exp(1,30)' --at sites.csv --seed 1 --nsim 3 --summary)
    merged all.csv "${job[@]}"
    "${job[@]}" | cmp - all.csv
}

@test "a raster holds the table's realisation, from the north" {
    for method in "${METHODS[@]}"; do
        simgrf "${SMALL[@]}" --method "$method" --format asc | tail -n 1 |
            near 0 "$(simgrf "${SMALL[@]}" --method "$method" | pick value | line 1,10)"
    done
}

@test "the default is exact where it can be, and says when it is not" {
    warns 'cholesky is exact' ash --grid 9 -v >out
    warns 'circulant is exact' ash --grid 1:16:0.125,1:23:0.125 -v >out
    warns 'circulant is approximate' ash --grid 120 >out
    warns 'sequential is approximate' simgrf -m 'exp(1,1e5)' --lonlat --grid 0:90:1,0:89:1 \
        --seed 1 >out
}

@test "an embedding is enlarged, or refused" {
    warns 'embedding has' simgrf -m 'gau(1,20)' --grid 0:9:1 --method circulant --seed 1 -v >out
    [ "$(awk '/embedding has/ { print $5 }' stderr)" -gt 100 ]
    fails 1 'continued over any data' ash --grid 5:5.001:0.0001,5:5.001:0.0001 --method circulant
}

@test "a method refuses by name what it cannot do" {
    fails 2 'circulant: it needs targets on a grid' ash --point 1,1 --method circulant
    fails 2 'circulant: it cannot do lin' ash -m 'lin(1)' --grid 5 --method circulant
    fails 2 'spectral: it cannot do pow' ash -m 'pow(1,1.5)' --grid 5 --method spectral
    fails 2 'bands: it cannot do cir' ash -m 'cir(1,5)' --grid 5 --method bands
    fails 2 'bands: it cannot do longitude' simgrf "${SMALL[@]}" --lonlat --method bands
    fails 1 'sequential: the model is too smooth' simgrf "${SMALL[@]}" -m 'gau(1,30)' \
        --method sequential
    fails 1 'cholesky: the covariance matrix needs' simgrf "${SMALL[@]}" --grid 1:700:1,1:700:1 \
        --method cholesky
}

@test "bad usage is explained" {
    fails 2 'give --data, or with --anchor' simgrf "${SMALL[@]}" -m 'lin(1)'
    fails 2 '--anchor is for lin and pow' simgrf "${SMALL[@]}" --anchor 0,0
    fails 2 'need --data' simgrf "${SMALL[@]}" --trend 1
    fails 2 'two coordinates' simgrf "${SMALL[@]}" --grid 0:3:1 --lonlat
    fails 2 'there is no FILE' simgrf "${SMALL[@]}" "$COAL"
    fails 2 '--grid N covers the data' simgrf "${SMALL[@]}" --grid 10
    fails 2 'a raster holds one' simgrf "${SMALL[@]}" --nsim 2 --format asc
    fails 2 '--exceed needs --summary' simgrf "${SMALL[@]}" --exceed 1
    fails 2 '--lines is for' simgrf "${SMALL[@]}" --lines 10
    fails 1 'err is no part of it' simgrf "${SMALL[@]}" -m 'err(1)'
}

@test "lgcp repeats on any threads, and refuses what it cannot do" {
    job=(simpp --window '0:1,0:1' --seed 1 --nsim 3)
    "${job[@]}" -m 'lgcp(4,1,0.2)' -j 1 | cmp - <("${job[@]}" -m 'lgcp(4,1,0.2)' -j 3)
    fails 1 'scale is too small' "${job[@]}" -m 'lgcp(4,1,1e-4)'
    fails 2 'not periodic' "${job[@]}" -m 'lgcp(4,1,0.2)' --torus
}

@test "spplot draws the realisations and the summary" {
    simgrf "${SMALL[@]}" --nsim 2 >fields.csv
    warns "kind 'fields'" spplot -v fields.csv | grep 'sim 2'
    simgrf "${SMALL[@]}" --nsim 9 --summary --exceed 1 >summary.csv
    warns "kind 'moments'" spplot -v summary.csv | grep 'share above 1'
}
