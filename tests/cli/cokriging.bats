#!/usr/bin/env bats
# krige and xval with several variables, time, polygons, errors and declustering. The numbers with
# ten digits are those of gstat 2.1 and fields 14.1.

load helpers

OWN='h1983=nug(0.1)+sph(2,5);h1982=nug(0.6)+sph(2,5)'
BOTH=(--planar -z 'h1983,h1982' -m "$OWN;h1983:h1982=sph(1.5,5)")
SITES=(--point '-80,40' --point '-76,38')
SQUARE='POLYGON((2 2,6 2,6 8,2 8,2 2))'

@test "cokriging at shared sites, and locally where six rows lack the first variable" {
    silent krige "${BOTH[@]}" "${SITES[@]}" "$DATA/acid.csv" | pick pred,var |
        near 1e-8 4.611183041 1.796683317 3.970409981 2.139872993
    awk -F, -v OFS=, 'NR > 1 && NR < 8 { $4 = "" } 1' "$DATA/acid.csv" |
        krige -q "${BOTH[@]}" "${SITES[@]}" --nmax 5 | pick pred,var |
        near 1e-8 4.822427916 2.168710762 4.946092786 2.552661353
}

@test "validation keeps the other variable at a site, unless told not to" {
    xval "${BOTH[@]}" --summary "$DATA/acid.csv" | pick rmse | near 1e-8 0.8655239643
    xval "${BOTH[@]}" --summary --whole-sites "$DATA/acid.csv" | pick rmse | near 1e-8 1.495926791
}

@test "the weights of the first variable sum to 1, and those of the second to 0" {
    krige "${BOTH[@]}" --point -80,40 --show-weights "$DATA/acid.csv" | pick variable,weight |
        awk '{ sum[$1] += $2 } END { print sum["h1983"], sum["h1982"] }' | near 1e-9 1 0
}

@test "a fitted coregionalisation is read, and a related variable helps" {
    scatter 400 | awk -F, -v OFS=, 'NR > 1 { $4 += $3; if (NR % 4) $3 = "NA" } 1' >data.csv
    vgram -q -z z,w data.csv | vfit -q -m nug+sph >both.model
    {
        xval -q -z z,w -M both.model --summary data.csv | pick rmse
        xval -q -z z -M both.model --summary data.csv | pick rmse
    } | xargs | awk '{ exit !($1 < 0.8 * $2) }'
}

@test "a cross model that is not valid, or not there, is refused" {
    cokrige() { krige --planar -z h1983,h1982 "${SITES[@]}" "$DATA/acid.csv" -m "$@"; }
    fails 1 'the sill 2.5 of h1983:h1982 is beyond 2' cokrige "$OWN;h1983:h1982=sph(2.5,5)"
    fails 1 'in sph of range 4' cokrige "$OWN;h1983:h1982=sph(1.5,4)"
    fails 1 'nothing for h1983:h1982' cokrige "$OWN"
    fails 2 'the model is of one variable' cokrige 'sph(1,5)'
}

@test "options that make no sense together are both named" {
    ash() { krige -m "$COAL_MODEL" --point 7,6 "$COAL" "$@"; }
    fails 2 '--vecchia is for one variable in --value' \
        krige "${BOTH[@]}" "${SITES[@]}" --vecchia 5 "$DATA/acid.csv"
    fails 2 '--mean takes 2 numbers' krige "${BOTH[@]}" "${SITES[@]}" --mean 3 "$DATA/acid.csv"
    fails 2 'h1982 must be known at the targets' \
        krige "${BOTH[@]}" "${SITES[@]}" --collocated "$DATA/acid.csv"
    fails 2 '--collocated needs several columns in --value' ash --collocated
    fails 2 '--diagnostics does not go with --vecchia' ash --diagnostics --vecchia 5
    fails 2 '--time-scale needs --time' ash --time-scale 2
    fails 2 '--decluster and --point do not go together' ash --decluster gls
}

@test "time is a third coordinate, stretched by its scale" {
    awk -F, -v OFS=, 'NR == 1 { print "x,y,h,z"; next } { print $1, $2, 2.5 * $6, $3 }' \
        "$DATA/soil_tension.csv" >stretched.csv
    krige -c x,y,h -m 'nug(9)+exp(99,8)' --point 4,4,6.25 --nmax 40 stretched.csv | pick pred,var >want
    krige -c x,y -z tension --time t --time-scale 2.5 -m 'nug(9)+exp(99,8)' --point 4,4,2.5 \
        --nmax 40 "$DATA/soil_tension.csv" | pick pred,var | near_rel 1e-9 "$(<want)"
}

@test "a generalised covariance gives the thin-plate spline" {
    krige -m 'tps(1)' --point 0,100 --point 50,60 "$DATA/wolfcamp.csv" | pick pred |
        near_rel 1e-9 1975.321629 1836.641662
    fails 2 'this model is unbounded' krige -m 'tps(1)' --mean 3 --point 0,0 "$DATA/wolfcamp.csv"
}

@test "errors of measurement weigh two data at a site by their precisions" {
    printf 'x,z,e\n0,1,0.25\n0,4,0.5\n' | krige -c x -z z --error e -m 'exp(1,1)' --point 0 |
        pick pred,var | near 1e-9 2 0.1666666667
}

@test "a polygon's average is a block's, in each form of table, with its columns kept" {
    krige -m 'sph(1,5)' --block 4,6 --point 4,5 --block-points 40 "$COAL" | pick pred,var >want
    for form in '%s\n' 'id,WKT\na,"%s"\n' 'geometry,id\n"%s",7\n' 'id;WKT\na;%s\n' \
        '# parcels, 1990\nid\tWKT\na\t%s\n' 'WKT,\n"%s"\n' 'id,WKT,v\na0,"%s",0\n'; do
        # shellcheck disable=SC2059
        printf "$form" "$SQUARE" | silent krige -m 'sph(1,5)' --polygons - "$COAL" | line 2 |
            awk -F, '{ print $(NF - 1), $NF }' | near 5e-4 "$(<want)"
    done
    printf 'id,WKT\n"a,b","%s"\nc,\n' "$SQUARE" >parcels.csv
    warns 'first at line 3' krige -m 'sph(1,5)' --polygons parcels.csv --digits 2 "$COAL" |
        is id,WKT,pred,var "\"a,b\",\"$SQUARE\",11,0.0069" c,,NA,NA
    echo 'd,"POLYGON((2 2,6 8,6 2,2 8,2 2))"' >>parcels.csv
    fails 1 'parcels.csv:4' krige -m 'sph(1,5)' --polygons parcels.csv "$COAL"
}

@test "the diagnostics of two neighbours, by hand" {
    # Each has the covariance 1/2 with the target, and they have none with each other.
    printf 'x,z\n-1,1\n1,3\n' | krige -c x -m 'tent(1,2)' --point 0 --diagnostics |
        pick pred,var,n,dist,negative,sk_sum,multiplier,slope | near 1e-9 2 0.5 2 1 0 1 0 1
}

@test "declustering shares each cell's weight, and corrects for blocks" {
    printf 'x,y,z\n0,0,9\n1,0,8\n0,1,7\n5,5,1\n' | silent krige --decluster cell:3 --digits 4 >w.csv
    is x,y,z,weight,cdf 0,0,9,0.1667,1 1,0,8,0.1667,0.8333 0,1,7,0.1667,0.6667 5,5,1,0.5,0.5 <w.csv
    printf 'x,z\n0,1\n100,3\n' | krige -c x --decluster gls -m 'tent(1,2)' --block 2 |
        pick weight,block | near 1e-6 0.5 1.183503 0.5 2.816497 # F is 2/3
    fails 2 'cell:SIZE' krige --decluster cells "$COAL"
}
