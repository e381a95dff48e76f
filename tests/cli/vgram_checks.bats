#!/usr/bin/env bats
# The exploratory checks of vgram, against theory and Cressie (1993).

load helpers

table() { printf '%s\n' "$@" >d.csv; }
# grid EXPRESSION: three lines of 12 nodes, 2.5 apart along x, with z an expression in their number s.
grid() {
    awk -v OFS=, 'BEGIN { print "x,y,z"; for (y = 0; y < 3; y++) for (s = 0; s < 12; s++) print 2.5 * s, y, '"$1"' }' >d.csv
}
irf() { vgram --irf --azimuth 90 --cutoff 15 d.csv; }
# at FROM EXPRESSION: its values for h from there to 6.
at() { awk -v OFMT=%.12g "BEGIN { for (h = $1; h <= 6; h++) print $2 }"; }

@test "--scatter puts the head in the direction from the tail" {
    table x,y,z 1,0,20 0,0,10 3,0,40
    vgram --scatter --breaks 1,2.5 d.csv | is lag,dist,tail,head,tail_line,head_line 1,1,20,10,2,3 2.5,2,20,40,2,4
    vgram --scatter --breaks 1,2.5 --azimuth 90,270 d.csv | pick azimuth,tail,head,tail_line |
        is '90 10 20 3' '90 20 40 2' '270 20 10 2' '270 40 20 4'
}

@test "--scatter has the 186 pairs of Table 2.3, and the outlier of Figure 2.6" {
    north() { vgram --scatter --azimuth 0 --tolerance 0 --breaks 1 "$@" "$COAL"; }
    north | pick lag | grep -cx 1 | is 186
    north | pick head,tail | sed -n 's/^17.61 //p' | near 0 "$(sed -n 's/^5,5,//p' "$COAL")"
    north --shard 1/2 -o part1
    north --shard 2/2 -o part2
    spmerge part1 part2 | is "$(north)"
}

@test "--relative makes groups of different means alike" {
    table x,y,z,g 0,0,1,p 1,0,3,p 0,1,100,q 1,1,300,q
    vgram --relative --by g --breaks 1 d.csv | is np,dist,gamma 2,1,0.5
    vgram --relative --azimuth 90 --breaks 1 d.csv | pick gamma | near 1e-9 0.9803940790 # 10001 / 101^2
    fails 2 --trend vgram --relative --trend 1 d.csv
    fails 2 '--transform and --relative' vgram --relative --transform log d.csv
    table x,y,z,g 0,0,1,p 1,0,3,p 0,1,0,q 1,1,0,q
    fails 1 "d.csv:4: --relative" vgram --relative --by g d.csv
    table x,y,z 0,0,5 1,0,-3
    fails 1 "d.csv:3: --relative" vgram --relative d.csv
}

@test "--fractal of a plane is 2, and of a line 1" {
    grid '5 * s + 7 * y' # gamma is 2 h^2 to the east, and 24.5 h^2 to the north
    silent vgram --fractal --azimuth 90,0 --tolerance 0 --width 1 --cutoff 10 d.csv >f.csv
    pick term,azimuth f.csv | line '1,5' | is 'dimension 90' 'hurst 90' 'slope 90' 'intercept 90' 'dimension 0'
    pick estimate f.csv | near 1e-9 2 1 2 0.6931471806 2 1 2 3.198673118
    pick se f.csv | line 5 | is NA # from two classes
    vgram --fractal -c x --by y d.csv | pick estimate | line 1 | near 1e-9 1
}

@test "--fractal is the least-squares line, with its standard errors" {
    # From R's lm, on the first five classical rows of Table 2.3, as gstat gives them.
    vgram --fractal --azimuth 0 --tolerance 0 --width 1 --cutoff 5 "$COAL" | pick estimate,se |
        near 1e-8 2.952120166 0.025455639 0.047879834 0.025455639 0.095759667 0.050911278 0.186227433 0.056690134
}

@test "--fractal says when there is no such line" {
    grid 's * s * s'
    printf '%s\n' x,z 0,0 1,5 2,0.1 | warns 'from 0 to 2' vgram --fractal --breaks 1,2 -c x >f.csv
    fails 1 'two classes' vgram --fractal --lags 1 d.csv
    fails 1 'gamma is 0' vgram --fractal --azimuth 0 --cutoff 2 d.csv
    fails 2 '--fractal and --shard' vgram --fractal --shard 1/2 d.csv
    fails 2 '--fractal and --covariogram' vgram --fractal --covariogram d.csv
}

# A s^2 with var A = 1 has the generalised covariance K = h^4 / 6, and A s^3 has -h^6 / 20. The
# expected values are the left sides of eqs. 5.4.23 and 5.4.24.
@test "--irf gives what the generalised covariance implies, whatever the drift" {
    grid 's * s + (y + 4) * s + 9 * y'
    irf | line 1 | is np,dist,gamma,linvariogram,quadvariogram,azimuth
    irf | pick linvariogram | line '2,$' | near 1e-9 "$(at 2 '(h^2 - 1) / 6')"
    irf | pick quadvariogram | is NA NA 0 0 0 0
    grid 's * s * s - 5 * y * s * s + s'
    irf | pick quadvariogram | line '3,$' | near 1e-9 "$(at 3 '0.3 * h^2 - 1.5 + 1.2 / h^2')"
}

@test "--irf has the classical variogram of Table 2.3, and passes over gaps" {
    vgram --irf --azimuth 0 --cutoff 3 "$COAL" | pick np,gamma | near 0.005 186 1.20 171 1.265 155 1.35
    table x,z 0,1 1,2 2,6 4,0 # a(1) to a(3) are 3^2, 14^2 and 5^2, and there is no b(1)
    vgram --irf -c x --cutoff 9 d.csv | pick np,linvariogram,quadvariogram |
        is '2 NA NA' '2 1.125 NA' '1 6.194444444 NA' '1 4.90625 NA'
    fails 2 --azimuth vgram --irf "$COAL"
    fails 1 'raise --cutoff' vgram --irf -c x --cutoff 0.5 d.csv
    fails 2 '--irf and --estimator' vgram --irf -c x --estimator robust d.csv
    table x,z 0,1 1,2 2.5,6
    fails 1 'd.csv:4: this site is not a whole number of steps' vgram --irf -c x d.csv
}
