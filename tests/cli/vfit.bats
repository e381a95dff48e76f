#!/usr/bin/env bats
# vfit must recover the parameters of exact variograms, and say when it cannot.

load helpers

# exact FORMULA [AZIMUTHS]: a variogram at h = 1..20. In the awk formula, r is h for a major axis at
# 30 degrees and a ratio of 0.4.
exact() {
    awk -v azimuths="${2:-}" 'function sph(u) { return u < 1 ? 1.5 * u - 0.5 * u^3 : 1 }
        BEGIN {
            n = split(azimuths, azimuth)
            print "np,dist,gamma" (n ? ",azimuth" : "")
            for (k = 1; k == 1 || k <= n; k++) for (h = 1; h <= 20; h++) {
                turn = (azimuth[k] - 30) * atan2(0, -1) / 180; r = h * sqrt(cos(turn)^2 + (sin(turn) / 0.4)^2)
                printf "%d,%d,%.15g%s\n", 100 + h, h, '"$1"', n ? "," azimuth[k] : ""
            }
        }'
}

# The numbers in these columns of a model table.
numbers() { pick "$1" | sed 's/NA//g'; }

@test "each family's parameters are recovered" {
    while IFS='|' read -r template formula expected; do
        echo "$template"
        exact "$formula" | silent vfit -m "$template" | numbers psill,range,shape | near_rel 1e-4 "$expected"
    done <<'END'
nug+sph|0.5 + 2 * sph(h / 12.5)|0.5 2 12.5
nug+exp|0.5 + 2 * (1 - exp(-h / 4))|0.5 2 4
nug+gau|0.5 + 2 * (1 - exp(-(h / 6)^2))|0.5 2 6
nug+mat|0.5 + 2 * (1 - (1 + h / 3) * exp(-h / 3))|0.5 2 3 1.5
nug+lin|0.5 + 0.2 * h|0.5 0.2
nug+pow|0.5 + 0.2 * h^1.3|0.5 0.2 1.3
nug+hol|0.5 + 2 * (1 - sin(h / 1.5) / (h / 1.5))|0.5 2 1.5
cau|2 * (1 - (1 + (h / 5)^2)^-0.7)|2 5 0.7
nug+sph+gau|0.5 + sph(h / 4.5) + 2 * (1 - exp(-(h / 11)^2))|0.5 1 4.5 2 11
END
}

@test "the default picks the right family" {
    exact '0.5 + 2 * sph(h / 12.5)' | vfit | pick model | is nug sph
    exact '0.5 + 2 * (1 - exp(-(h / 6)^2))' | vfit | pick model | is nug gau
    exact '0.5 + 2 * (1 - (1 + h / 3) * exp(-h / 3))' | vfit | pick model | is nug mat
}

@test "the units do not matter" {
    for method in wls nh2 ols; do
        exact '1e-9 * (0.5 + 2 * sph(h / 12.5))' | sed '2,$s/,\([0-9]*\),/,\1e5,/' |
            vfit -m nug+sph --method "$method" | numbers psill,range | near_rel 1e-4 0.5e-9 2e-9 12.5e5
    done
}

@test "each method minimises its own criterion" {
    # For a constant: sum N g^2 / sum N g; the mean weighted by N / h^2; the plain mean.
    printf '%s\n' np,dist,gamma 10,1,1 20,2,4 >v.csv
    vfit -m nug v.csv | pick psill,criterion | near 1e-6 3.6666667 5.4545455
    vfit -m nug --method nh2 v.csv | pick psill,criterion | near 1e-6 2 30
    vfit -m nug --method ols v.csv | pick psill,criterion | near 1e-6 2.5 4.5
}

@test "numbers are held fixed" {
    printf '%s\n' np,dist,gamma 10,1,3 10,2,4 >v.csv
    vfit -m 'nug(1)+lin' --method ols v.csv | pick psill | near 1e-7 1 1.6
    exact '0.5 + 2 * (1 - exp(-h / 4))' | vfit -q -m 'nug(0.25)+mat(?,7,1.5)' >fit.csv
    pick psill fit.csv | line 1 | is 0.25
    pick range,shape fit.csv | line 2 | is '7 1.5'
}

@test "anisotropy is recovered from directions, and needs them" {
    exact '0.5 + 2 * (1 - exp(-r / 8))' '0 45 90 135' >v.csv
    for template in 'azimuth=?,ratio=?' 'azimuth=?120,ratio=?0.9' 'azimuth=30,ratio=?'; do
        silent vfit -m "nug+exp(?,?,$template)" v.csv | numbers psill,range,azimuth,ratio | near_rel 1e-4 0.5 2 8 30 0.4
    done
    exact h | fails 1 --azimuth vfit -m 'exp(?,?,azimuth=?,ratio=?)'
}

@test "a parameter on a bound is reported" {
    exact 'h^2.5' | warns 'upper bound' vfit -m pow | pick shape | near 0.011 1.99
    exact 'h - 0.5' | warns 'lower bound' vfit -m nug+lin | pick psill | line 1 | is 0
}

@test "parameters that the variogram cannot determine are reported" {
    exact 2 | warns 'does not determine' vfit -m nug+sph >fit.csv
    exact '0.2 * h' | warns 'does not determine' vfit -m lin+lin >fit.csv
    exact '2 * (1 - exp(-r / 8))' '0 90' | warns 'does not determine' vfit -m 'exp(?,?,azimuth=?,ratio=?)' >fit.csv
}

@test "a variogram with no sill leaves both the sill and the range undetermined" {
    # A straight line fixes only their ratio.
    exact h | warns psill vfit -m sph >fit.csv
    said range
}

@test "the table that vfit writes is the model that krige reads" {
    vgram --azimuth 0,90 "$COAL" >v.csv
    for model in 'err(0.2)+mat(1,5,1.2,azimuth=30,ratio=0.5)' 'nug(1)+exp(2,5)*gau(1,9)' 'nug(1)+pow(0.1,1.5)+lin(0.2)'; do
        krige -m "$model" --grid 4 "$COAL" >expected
        [ -s expected ]
        vfit -m "$model" v.csv | krige -M - --grid 4 "$COAL" | cmp - expected
    done
}

@test "input that cannot be fitted is refused" {
    fails 1 'not a sample variogram' vfit "$COAL"
    vgram --covariogram "$COAL" | fails 1 covariogram vfit
    printf '%s\n' np,dist,gamma 10,1,1 20,2,4 | fails 1 '3 free parameters' vfit -m nug+sph
    printf '%s\n' np,dist,gamma -10,1,1 20,2,4 | fails 1 stdin:2: vfit -m nug
}

@test "wls warns of its bias on a cloud" {
    vgram --cloud --cutoff 3 "$COAL" >cloud.csv
    warns overstates vfit -m nug cloud.csv
    silent vfit -m nug --method ols cloud.csv
}
