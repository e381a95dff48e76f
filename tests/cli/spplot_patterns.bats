#!/usr/bin/env bats
# The pictures of intensities, counts and distances.

load helpers
load spplot

pines() { "$@" -q --window 0:200,0:200 "$DATA/longleaf.csv"; }
rows() { printf '%s\n' "$@"; }

@test "the tables of ppdens and ppfit are recognised, and drawn as ASCII and as SVG" {
    pines ppdens --grid 12 | draws intensity intensity
    pines ppdens --at-data | draws intensity intensity
    pines ppdens --criterion | draws criterion lowest
    pines ppfit --trend 1 --grid 5 | draws intensity residual
    pines ppfit --trend 1 --residuals | draws residuals 'cumulative residual'
    pines ppfit --trend 1 | draws estimates intercept
}

@test "so are those of ppquad and ppnn" {
    pines ppquad --counts | draws quadrats count
    pines ppquad --quadrats 16 --fit nbinom --expected | draws frequencies nbinom
    pines ppquad --quadrats 16 --scales greig-smith --nsim 19 --seed 1 | draws greig-smith envelope
    pines ppquad --quadrats 16 --scales mead | draws mead 'block size'
    pines ppquad --quadrats 16 --scales pqv | draws pqv azimuth
    pines ppnn --distances | draws distances dist
    pines ppnn --ratios | draws ratios 'neighbour k'
    ppnn --covariance 0,0.5,1 --lambda 1 | draws correlation correlation
    pines ppnn --intensity --sample 20 --seed 1 | draws estimates estimate
}

@test "a cumulative residual counts the points so far, ties together, less the integral" {
    rows x,y,intensity,u,v 3,1,1,2.5,0.25 1,2,1,0.5,2 1,3,1,0.5,2.75 | spplot --script >script
    block 1_2 <script | near 1e-9 1 1.5 1 1.5 3 0.5
    block 2_2 <script | near 1e-9 1 0.75 2 0 3 0.25
}

@test "the lowest criterion of each group is marked" {
    rows sim,bandwidth,criterion 1,1,5 1,2,3 1,3,4 2,1,NA 2,2,9 2,3,8 | spplot --script >script
    block 1_5 <script | is '2 3' '3 8'
}

@test "bars are the observed frequencies, and points the expected" {
    rows model,count,observed,expected poisson,0,7,6.5 poisson,1,2,2.5 | spplot --script >script
    block 1_2 <script | is '0 6.5' '1 2.5'
    block 1_1 <script | cut -d' ' -f1,2 | is '0 7' '1 2'
}

@test "groups get a map each, on one scale, and labels are not groups" {
    rows sim,x,y,intensity 1,{0,1},{0,1},2 2,{0,1},{0,1},6 | spplot --script >script
    grep cbrange script | is 'set cbrange [2:6]' 'set cbrange [2:6]'
    rows id,x,y,intensity a,0,0,1 b,0,1,2 c,1,0,3 d,1,1,4 | spplot --script | grep -c '^# Panel' | is 1
    rows sim,a,b,intensity 1,{0,1},{0,1},2 2,{0,1},{0,1},6 | spplot --script | grep -c '^# Panel' | is 2
    rows plot,term,estimate,se a,mu,1,0.1 b,mu,2,0.1 | draws estimates 'mu, plot b'
}

@test "a field sheet is refused, and a wrong kind lists them all" {
    pines ppnn --sample 20 --seed 1 --distances | fails 1 'a field sheet' spplot
    fails 2 'pattern, bubbles' spplot --kind none "$COAL"
}
