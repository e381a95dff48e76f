#!/usr/bin/env bats
# The options of krige, against a plain solve and cases that can be worked by hand.

load helpers

MODEL='nug(0.2)+exp(1,15)'
plain() { awk -v tx=40 -v ty=55 -v terms=1 "$@" -f "$BATS_TEST_DIRNAME/plain_krige.awk"; }
tool() { krige -z z -m "$MODEL" "$@" d.csv | pick pred,var; }

# nearest N: the header of stdin and its N rows nearest to (40, 55).
nearest() {
    awk -F, '{ print NR == 1 ? -1 : ($1 - 40)^2 + ($2 - 55)^2, $0 }' | sort -g | line "1,$(($1 + 1))" | cut -d' ' -f2
}

# The lines of the data that a prediction at the origin uses.
used() { krige --point 0,0 --show-weights "$@" | pick line | paste -sd' '; }

@test "ordinary and universal kriging, global and local" {
    scatter 25 >d.csv
    for degree in 0 1 2; do
        terms=$(((degree + 1) * (degree + 2) / 2))
        tool --point 40,55 --trend "$degree" | near 1e-8 "$(plain -v terms="$terms" <d.csv)"
        tool --point 40,55 --trend "$degree" --nmax 11 | near 1e-8 "$(nearest 11 <d.csv | plain -v terms="$terms")"
    done
}

@test "simple kriging" {
    scatter 25 >d.csv
    # With a mean of 0 the plain system needs no constraint.
    tool --point 40,55 --mean 0 | near 1e-8 "$(plain -v terms=0 <d.csv)"
    tool --point 1e6,0 --mean -3 | near 1e-9 -3 1.2
    fails 2 unbounded krige -z z -m 'lin(1)' --mean 0 --point 1,1 d.csv
}

@test "external drift" {
    scatter 25 >d.csv
    printf 'w,y,x\n0.9,55,40\n' >at.csv
    tool --at at.csv --covariates w | near 1e-8 "$(plain -v tw=0.9 <d.csv)"
    tool --at at.csv --covariates w --trend 1 --nmax 12 | near 1e-8 "$(nearest 12 <d.csv | plain -v tw=0.9 -v terms=3)"
    fails 2 --at krige -z z -m "$MODEL" --covariates w --grid 5 d.csv
}

@test "blocks" {
    scatter 25 >d.csv
    block=(--point '40,55' --block '20,8' --block-points 2)
    tool "${block[@]}" | near 1e-8 "$(plain -v dx=20 -v dy=8 <d.csv)"
    tool "${block[@]}" --trend 2 | near 1e-8 "$(plain -v dx=20 -v dy=8 -v terms=6 <d.csv)"
    tool "${block[@]}" --nmax 7 | near 1e-8 "$(nearest 7 <d.csv | plain -v dx=20 -v dy=8)"
    # A segment of length L from its centre, under gamma = h: 2 L/4 - L/3.
    printf 'x,z\n0,5\n' | krige -c x -m 'lin(1)' --point 0 --block 6 --block-points 100 | pick pred,var | near 1e-3 5 1
}

@test "each family has its formula" {
    # From one datum at distance h the variance is 2 gamma(h). Here h is half the range.
    printf 'x,z\n0,1\n' >one.csv
    while read -r model formula; do
        echo "$model"
        krige -c x -m "$model" --point 2 one.csv | pick var |
            near 1e-7 "$(awk "BEGIN { h = 0.5; pi = atan2(0, -1); printf \"%.12g\", 2 * 3 * ($formula) }")"
    done <<'END'
nug(3) 1
sph(3,4) 1.5 * h - 0.5 * h^3
exp(3,4) 1 - exp(-h)
gau(3,4) 1 - exp(-h^2)
mat(3,4,0.5) 1 - exp(-h)
mat(3,4,2.5) 1 - (1 + h + h^2 / 3) * exp(-h)
mat(3,4,3.5) 1 - (1 + h + 0.4 * h^2 + h^3 / 15) * exp(-h)
bes(3,4) 1 - h * 1.656441120
lin(3) 2
pow(3,1.5) 2^1.5
tent(3,4) h
cir(3,4) 2 / pi * (h * sqrt(1 - h^2) + pi / 6)
pen(3,4) 15 / 8 * h - 5 / 4 * h^3 + 3 / 8 * h^5
rq(3,4) h^2 / (1 + h^2)
cau(3,4,2) 1 - (1 + h^2)^-2
hol(3,4) 1 - sin(h) / h
jbes(3,4,0) 1 - 0.9384698072
dcos(3,4,2) 1 - exp(-h) * cos(2 * h)
exp(3,4)*gau(1,4) 1 - exp(-h - h^2)
END
}

@test "the separable model multiplies an exponential along each axis" {
    printf 'x,y,z\n0,0,1\n' | krige -m 'sep(0.5,7)' --point 3,-4 | pick var | near 1e-9 0.6321205588
}

@test "anisotropy in three dimensions" {
    printf 'x,y,z,v\n0,0,0,1\n' >one.csv
    gamma() { krige -c x,y,z -m "lin(0.5,ratio=0.5,ratio2=0.25,$1)" "${@:2}" one.csv | pick var; }
    axes=(--point '1,0,0' --point '0,1,0' --point '0,0,1')
    gamma azimuth=0 "${axes[@]}" | near 1e-9 2 1 4
    gamma azimuth=90 "${axes[@]}" | near 1e-9 1 2 4
    gamma rake=90 "${axes[@]}" | near 1e-9 4 1 2
    gamma dip=45 --point 0,1,1 --point 0,1,-1 | near 1e-8 1.414213562 5.656854249
}

@test "a linear model in one dimension interpolates linearly" {
    # The Brownian bridge has variance 2 a b / (a + b).
    printf 'x,z\n0,1\n4,9\n10,3\n' | krige -c x -m 'lin(1)' --grid 1:13:6 | pick x,pred,var |
        near 1e-9 1 3 1.5 7 6 3 13 3 6
}

@test "grids run east, then north, with both ends" {
    printf 'x,y,z\n0,0,1\n4,2,3\n' >d.csv
    krige -m 'nug(1)' --grid 0:0.3:0.1,-1:0:1 d.csv | pick x,y | is {0,0.1,0.2,0.3}' -1' {0,0.1,0.2,0.3}' 0'
    krige -m 'nug(1)' --grid 3 d.csv | pick x,y | is {0,2,4}' 0' {0,2,4}' 2'
}

@test "--nmax, --radius, --nmin and --sectors choose the neighbours" {
    printf '%s\n' x,y,z 1,1,0 1,2,0 2,2,0 3,-4,0 -5,-5,0 -6,6,0 >d.csv
    used -m "$MODEL" --nmax 4 d.csv | is '2 3 4 5'
    used -m "$MODEL" --radius 5 d.csv | is '2 3 4 5'
    used -m "$MODEL" --radius 4.999 d.csv | is '2 3 4'
    used -m "$MODEL" --radius 5 --nmax 2 d.csv | is '2 3'
    used -m "$MODEL" --nmax 4 --sectors 4 d.csv | is '2 5 6 7'
    tool -q --point 0,0 --radius 5 --nmin 4 | cut -d' ' -f1 | is 0
    tool -q --point 0,0 --radius 5 --nmin 5 | is 'NA NA'
}

@test "--search says what follows the anisotropy" {
    printf '%s\n' x,y,z 1,0,0 0,3,0 >d.csv
    along=(-m 'exp(1,9,azimuth=0,ratio=0.1)' d.csv)
    used "${along[@]}" --nmax 1 | is 3
    used "${along[@]}" --nmax 1 --search isotropic | is 2
    used "${along[@]}" --radius 4 | is '2 3'
    used "${along[@]}" --radius 4 --search ellipse | is 3
}

@test "--no-variance gives the same predictions" {
    scatter 60 >d.csv
    for option in --trend=1 --nmax=9 --block=5,5 --mean=10; do
        krige -z z -m "$MODEL" --grid 5 "$option" --no-variance d.csv >out.csv
        line 1 <out.csv | is x,y,pred
        pick pred out.csv | near 1e-8 "$(tool --grid 5 "$option" | cut -d' ' -f1)"
    done
}

@test "--show-weights satisfies equation 3.2.16" {
    scatter 25 >d.csv
    krige -z z -m "$MODEL" --point 40,55 --show-weights d.csv | pick weight,value,data_x,data_y,multiplier |
        awk '{ sum += $1; pred += $1 * $2; var += $1 * (1.2 - exp(-sqrt(($3 - 40)^2 + ($4 - 55)^2) / 15)); m = $5 }
            END { printf "%.10f %.10f %.10f\n", sum, pred, var + m }' | near 1e-8 1 "$(plain <d.csv)"
}

@test "--medpolish adds the surface to the kriged residuals" {
    for options in --first=rows --first=columns --sweeps=1 --snap=6; do
        medpolish -q "$options" --digits 17 --at "$COAL" "$COAL" |
            awk -F, 'NR > 1 { printf "%s,%s,%.15g\n", $1, $2, $3 - $4 }' >residuals.csv
        kriged=$(krige -m "$COAL_MODEL" --point 7.3,6.6 residuals.csv | pick pred,var)
        surface=$(medpolish -q "$options" --point 7.3,6.6 "$COAL" | pick fit)
        krige -q -m "$COAL_MODEL" --medpolish "$options" --point 7.3,6.6 "$COAL" | pick pred,var |
            near 1e-7 "$(awk '{ printf "%.10f %s", $1 + $2, $3 }' <<<"$surface $kriged")"
    done
}

@test "a model table means the same as its expression" {
    printf '%s\n' model,psill,range,shape,azimuth,ratio,remark nug,0.1,NA,NA,NA,NA,a err,0.2,NA,NA,NA,NA,b \
        mat,1,5,1.2,30,0.5,c '*gau,1,9,NA,0,1,d' pow,0.1,NA,1.5,0,1,e >model.csv
    krige -m 'nug(0.1)+err(0.2)+mat(1,5,1.2,azimuth=30,ratio=0.5)*gau(1,9)+pow(0.1,1.5)' --grid 4 "$COAL" >expected
    krige -M model.csv --grid 4 "$COAL" | cmp - expected
    sed 's/^mat,1/mat,-1/' model.csv | fails 1 stdin:4: krige -M - --grid 4 "$COAL"
    fails 1 'not a model table' krige -M "$COAL" --grid 4 "$COAL"
}

@test "a target's own pred column is not confused with the result" {
    printf 'x,y,pred\n1,1,5\n' | warns pred krige -m 'nug(1)' --at - "$COAL" | line 1 | tr , '\n' | sort -u | wc -l | is 5
}
