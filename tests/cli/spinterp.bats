#!/usr/bin/env bats
# spinterp. The numbers with ten digits are those of gstat 2.1, fields 14.1 and lm.

load helpers

METHODS=(idw mean median tin natural tps multiquadric local trend)
heads() { spinterp --point 0,100 --point 50,60 "$@" "$DATA/wolfcamp.csv"; }

@test "inverse distances, as in gstat" {
    silent heads | line 1 | is x,y,pred
    heads | pick pred | near_rel 1e-9 2052.053466 1927.530399
    heads --power 1.5 --nmax 6 | pick pred | near_rel 1e-9 2104.950969 1896.354597
    spinterp --summary "$DATA/wolfcamp.csv" | pick rmse | near_rel 1e-9 246.3598354
}

@test "the spline and the trend surface, as in fields and lm" {
    heads --method tps --smoothing 20 | pick pred | near_rel 1e-9 2026.768372 1888.813299
    heads --method trend | pick pred,var | near_rel 1e-9 1992.709059 41935.57139 1894.562470 42032.37308
}

@test "GCV passes the local minimum where fields stops, and warns of the end of its range" {
    # By fields' own criterion, 15.3 scores 24,600 and 1e-5 scores 18,910.
    warns 'all but an interpolator' heads --method tps | pick pred | near 0.01 1975.32 1836.64
}

@test "a mean and a median by hand" {
    printf 'x,z\n0,1\n1,2\n2,9\n50,100\n' >line.csv
    spinterp -c x --method mean --nmax 3 --point 1 line.csv | pick pred | is 4
    spinterp -c x --method median --radius 1 --point 1 line.csv | pick pred | is 2
}

@test "a plane comes back from each method that should give it, with its slopes" {
    scatter 60 | awk -F, -v OFS=, -v OFMT=%.10g 'NR > 1 { print $1, $2, 3 + 2 * $1 - $2 }' >plane.csv
    for method in tin natural 'natural --c1' 'tps --smoothing 5' local trend; do
        # shellcheck disable=SC2086
        spinterp --method $method --point 40,55 plane.csv | pick pred | near 1e-7 28
    done
    spinterp --method local --gradient --point 40,55 plane.csv | pick slope_x,slope_y | near 1e-7 2 -1
}

@test "triangles stop at the hull, and say so" {
    warns 'outside the convex hull' heads --method tin --point 1000,0 | line 4 | is 1000,0,NA
}

@test "each method validates with the columns of xval, by predicting without the datum" {
    scatter 50 | cut -d, -f1-3 >data.csv
    xval -m 'exp(1,9)' data.csv | line 1 >header
    site=$(awk -F, '$1 > 35 && $1 < 65 && $2 > 35 && $2 < 65 && !n++ { print $1 "," $2 }' data.csv)
    grep -v "^$site," data.csv >rest.csv
    for method in "${METHODS[@]}"; do
        case $method in
        tps) options=(--method tps --smoothing 2) ;;
        multiquadric) options=(--method multiquadric --delta 5) ;;
        *) options=(--method "$method") ;;
        esac
        spinterp -q "${options[@]}" data.csv >all.csv
        line 1 <all.csv | cmp - header
        grep "^$site," all.csv | cut -d, -f4 |
            near_rel 1e-8 "$(spinterp "${options[@]}" --point "$site" rest.csv | pick pred)"
    done
}

@test "threads and shards change no byte" {
    scatter 400 | cut -d, -f1-3 >data.csv
    for method in idw natural tps; do
        map=(spinterp -q --method "$method" --grid 30 --digits 17 data.csv)
        "${map[@]}" -j 1 --shard 1/2 -o part.1
        "${map[@]}" -j 3 --shard 2/2 -o part.2
        spmerge part.2 part.1 | cmp - <("${map[@]}" -j 2)
    done
}

@test "options that do not go together are named" {
    fails 2 '--nmax and --method tin do not go together' heads --method tin --nmax 3
    fails 2 '--power and --decay do not go together' heads --power 2 --decay 1
    fails 2 '--point and --summary do not go together' heads --summary
    fails 2 '--lonlat and --method tps' spinterp --method tps --lonlat -z h1982 "$DATA/acid.csv"
    fails 2 '--gradient needs targets' spinterp --method local --gradient "$COAL"
}
