#!/usr/bin/env bats
# Regression and field trials. Values from R are those of R 4 and nlme 3.1-162.

load helpers

INFILTRATION='1=sph(3.0308,17.298);2=nug(1.662);3=nug(0.2881);4=nug(0.2881)'

wolfcamp() { spgls "$@" "$DATA/wolfcamp.csv"; }

# A corner of the wheat field, given 4 treatments, 3 blocks and 70 lines; gap.csv lacks a plot.
lay_out() {
    awk -F, 'NR == 1 { print $0 ",trt,block,line" }
        NR > 1 && $4 <= 12 && $5 <= 12 {
            print $0 "," ($4 * $4 + 5 * $5 + int($4 / 3)) % 4 "," int(($5 - 1) / 4) "," \
                37 * (($4 - 1) * 12 + $5) % 149 % 70
        }' "$DATA/wheat.csv" >trial.csv
    awk -F, '$4 != 5 || $5 != 5' trial.csv >gap.csv
}
trial() { spgls -z yield "$@" trial.csv; }
gap() { spgls -z yield --factors trt "$@" gap.csv; }

@test "Cressie's ten correlated data are worth 6.2 (section 1.3)" {
    seq 10 | silent spgls -c 1 --neff -m 'exp(1,0.7423499)' >neff.csv
    pick term neff.csv | is n mean var_mean inflation neff halfwidth coverage95
    pick estimate neff.csv | line '4p;6,7' | near 0.0005 1.608 2.485 0.878
    pick estimate neff.csv | line 5 | near 0.05 6.2
    printf '%s\n' x,z 1,2 2,NA 3,4 | spgls -q -c x --neff -m 'nug(8)' | line 3 | is mean,3,2
}

@test "his equivalent numbers of data for Baltimore and Rapid City (section 4.6.2)" {
    acid() { spgls --neff --earth-radius 3958.1 "$@" "$DATA/acid.csv" | pick estimate | line 8; }
    for point in -76.616667,39.283333 -103.233,44.083; do
        acid -m 'nug(0.608)+sph(2.041,361.21)' --point $point
        acid -m 'sph(1.923,285.26)' --point $point
    done | near 0.6 28 20 12 13
    seq 10 | warns 'neff_point is NA' spgls -c 1 --neff -m 'exp(1,50)' --point 5.5 | line 9 |
        is neff_point,NA,NA
}

@test "his means of soil infiltration, with a model for each tillage (section 4.3.2)" {
    awk -F, -v OFS=, 'NR > 1 { $3 = sqrt($3 == 38.31 ? 28.22 : $3) } 1' "$DATA/soil_infiltration.csv" >z.csv
    soil() { spgls -z infil --factors trt/col "$@" z.csv; }
    silent soil --by trt -m "$INFILTRATION" --means trt >means.csv
    pick estimate means.csv | line 1,3 | near 0.01 4.752 5.208 2.502
    pick se means.csv | line 2,3 | near 1e-6 0.2631539 0.1095635 # the root of the nugget over 24
    soil --means trt | pick estimate | line 1 | near 0.01 4.697
    printf '%s\n' pair,model,psill,range 4,nug,0.2881, 1,sph,3.0308,17.298 2,nug,1.662, 3,nug,0.2881, |
        soil --by trt -M - --means trt | cmp - means.csv
    soil --by trt -m "$INFILTRATION" --anova | pick test,df | is 'trt 3' 'trt:col 8' 'residual 80'
    # Columns that are numbered through the field give the same means.
    spgls -q -z infil --factors trt/x --by trt -m "$INFILTRATION" --means trt z.csv |
        pick estimate,se | near 1e-8 "$(pick estimate,se means.csv)"
}

@test "Wolfcamp agrees with nlme::gls" {
    plane() { wolfcamp -m nug+sph --method "$@"; }
    silent plane ml --trend 1 >ml.csv
    line 1 <ml.csv | is term,estimate,se,t,p,df,lo,hi
    pick term,df ml.csv | is 'intercept 82' 'x 82' 'y 82'
    pick estimate,se ml.csv | near_rel 1e-4 2671.9723 98.06283 -6.997197 0.7325958 -6.36876 0.9663084
    plane reml --trend 1 --save-model model.csv >reml.csv
    pick estimate,se reml.csv | near_rel 1e-4 2677.044 108.10416 -7.005567 0.8042172 -6.343343 1.062197
    pick lo,hi reml.csv | line 2 | near_rel 1e-4 -8.605411 -5.405723
    pick loglik,aic model.csv | line 1 | near 1e-4 -552.821595 1117.64319
    plane ml --covariates x,y --anova | pick statistic | line 1,2 | near_rel 1e-4 123.01654 43.43884
    plane reml --covariates x,y --marginal | pick statistic | line 1,2 | near_rel 1e-4 75.88218 35.66366
    wolfcamp --trend 1 -M model.csv | pick estimate,se | near_rel 1e-4 "$(pick estimate,se reml.csv)"
}

@test "so do 70 lines, and independent blocks" {
    lay_out
    trial --factors line --method reml -m nug+exp --anova --save-model model.csv | pick statistic |
        line 1 | near_rel 1e-4 1.331229
    pick loglik,aic model.csv | line 1 | near 1e-4 -62.381593 270.763185
    trial --factors trt --by block --method reml -m nug+exp | pick estimate,se | near 1e-5 \
        3.979944 0.109126 0.041988 0.081878 0.006506 0.087542 0.038252 0.080369
}

@test "a given model's sills are known, unless they are to be rescaled" {
    five() { printf '%s\n' x,y,z 0,0,1 1,0,2 0,1,3 1,1,4 2,2,10 | spgls "$@"; }
    five -m 'nug(20)' | pick estimate,se,p,lo | near 1e-7 4 2 0.04550026 0.08007203
    five -m 'nug(20)' | pick df | is NA
    five -m 'nug(20)' --scale estimated | pick se,df | near 1e-7 1.5811388 4
    five -m nug --method ml --scale known | pick se | near 1e-4 1.414214
    five -m 'nug(20)' --method ml | pick se | near 1e-9 2
}

@test "with no model it is lm, also far from the origin" {
    wolfcamp --trend 2 >lm.csv
    pick term lm.csv | is intercept x y x^2 x:y y^2
    pick estimate,se lm.csv | near_rel 1e-8 2481.23118 68.1157216 -8.37439198 0.552449103 -2.03774154 \
        1.76372352 0.00141641142 0.00498734113 0.0268101239 0.007412697 -0.0246724045 0.00929794222
    awk -F, 'NR > 1 { printf "%.5f,%.5f,%s\n", $1 + 5e6, $2 + 5e6, $3 }' "$DATA/wolfcamp.csv" |
        silent spgls --trend 2 | pick estimate | line 4,6 | near_rel 1e-6 0.00141641142 0.0268101239 -0.0246724045
}

@test "randomised blocks need no sites, and give Table 5.1" {
    # About 10, the blocks are -1 and 1, the treatments -3, 0 and 3, and four residuals are 1 or -1.
    printf '%s\n' block,variety,z I,b,8 I,a,7 I,C,12 II,b,12 II,a,7 II,C,14 >rcb.csv
    rcb() { spgls -z z --factors block,variety "$@" rcb.csv; }
    silent rcb --anova >anova.csv
    line 1 <anova.csv | is test,statistic,p,ss,df,ms
    pick ss,df,ms anova.csv | near 1e-9 6 1 6 36 2 18 4 2 2
    pick statistic,p anova.csv | line 2 | near 1e-9 9 0.1
    rcb | pick term,estimate | is 'intercept 6' 'blockII 2' 'varietyb 3' 'varietyC 6'
    rcb --reference variety=C | pick term,estimate | line 3,4 | is 'varietya -6' 'varietyb -3'
    rcb --means variety | pick estimate,se | near 1e-9 7 1 10 1 13 1
    rcb --pairs variety >pairs.csv
    pick term pairs.csv | is varietyb-varietya varietyC-varietya varietyC-varietyb
    # On 2 degrees of freedom p is 1 - t / sqrt(t^2 + 2).
    pick estimate,p,p_holm pairs.csv | near 1e-6 3 0.1679497 0.3358994 6 0.0513167 0.1539501 3 0.1679497 0.3358994
    rcb --means variety --contrast 'rest = 1/2*varietyb + 0.5 * varietyC - varietya' | cut -d, -f1,2 | line 2 | is rest,4.5
    rcb --contrast varietyC-varietyb --contrast 'twice=-2*blockII' | pick estimate,se | near 1e-6 3 1.414214 -4 2.309401
}

@test "an unbalanced interaction agrees with lm" {
    lay_out
    trial --factors 'block*trt' --anova | pick statistic,p,ss,df | line 1,3 | near_rel 1e-8 \
        0.177205654 0.837806438 0.0821791667 2 0.124564173 0.945443494 0.08665 3 0.378691019 0.891531191 0.526854167 6
    trial --factors 'block*trt' | pick term | line 7,9 | is block1:trt1 block2:trt1 block1:trt2
    trial --factors line | pick term | line 10,11 | is line9 line10
    awk 'NR % 5 && NR % 7' trial.csv >uneven.csv
    uneven() { spgls -z yield "$@" uneven.csv; }
    uneven --factors 'block*trt' --marginal | pick statistic | line 1 | near_rel 1e-8 0.0899723015
    uneven --factors 'block*trt' --covariates y --means trt | pick estimate,se | near_rel 1e-8 \
        4.1451698 0.102204088 4.08199515 0.102141615 4.03108632 0.0944554472 4.00293959 0.0969952526
    uneven --factors 'y*block' --covariates y --means block | pick estimate | near_rel 1e-8 4.0773289 4.02994323 4.06458602
}

@test "aliased coefficients are named, and what needs them is NA" {
    printf '%s\n' a,b,z 1,1,1 1,1,2 1,2,4 1,2,7 2,1,3 2,1,5 >hole.csv
    hole() { spgls -z z --factors 'a*b' "$@" hole.csv; }
    warns 'aliased with earlier ones, and left out as NA: a2:b2' hole | pick estimate | is 1.5 2.5 4 NA
    warns '1 of the 2 estimates would depend on aliased' hole --means a | pick estimate | is 3.5 NA
    hole -q --anova | pick test,df | is 'a 1' 'b 1' 'a:b 0' 'residual 3'
    warns 'NA: x, y' wolfcamp --trend 1 --covariates x,y --method reml -m nug+sph --save-model model.csv
    pick loglik,aic model.csv | line 1 | near 1e-4 -552.821595 1117.64319
    printf '%s\n' 1,1,2 2,5,4 3,2,6 | warns 'nothing can be tested' spgls --covariates 1 | pick t | is NA NA
}

@test "wls ends where the residuals' variogram gives back its model" {
    silent wolfcamp --trend 1 --method wls -m nug+sph --lags 10 --residuals --save-model model.csv >fit.csv
    line 1,2 <fit.csv | cut -d, -f1-3 | is x,y,value 42.78275,127.62282,1464
    pick value,fit,residual fit.csv | awk '{ print $1 - $2 - $3 }' | sort -g | line '1p;$' | near 1e-5 0 0
    vgram -z residual --lags 10 fit.csv | vfit -m nug+sph | pick psill | near_rel 1e-4 "$(pick psill model.csv)"
    wolfcamp --trend 1 --method wls -m nug+sph --rounds 1 --estimator robust --save-model - -o fit.csv | pick psill |
        near_rel 1e-5 "$(vgram --trend 1 --estimator robust "$DATA/wolfcamp.csv" | vfit -m nug+sph | pick psill)"
    # Undamped, this one would cycle.
    exits 0 wolfcamp --trend 2 --method wls -m nug+sph -o fit.csv
    awk '/still move/ { n++ } END { print n + 0 }' stderr | is 0
}

# The values are from R: lm on the dense matrix H, and eqs. 5.7.2 and 5.7.3 run 200 times.
@test "Papadakis's adjustment, once and iterated" {
    lay_out
    silent gap --papadakis once >once.csv
    pick term once.csv | is intercept gamma trt1 trt2 trt3
    pick estimate,se once.csv | line 1,3 | near 1e-8 4.03611923 0.0680892236 0.280569733 0.040137934 0.0500150049 0.0962101376
    gap --papadakis once --along each --average | pick estimate | line 2,4 | near 1e-8 -0.0484932608 0.788097566 0.0685088331
    gap --papadakis once --along y --gamma 0.4 | pick estimate | near 1e-8 4.03816667 0.0590238095 0.00531746032 0.0468632653
    gap --papadakis iterated --along y --gamma 0.4 | pick estimate | near 1e-8 4.0367836 0.0546794553 0.00501491287 0.0418742376
    gap --papadakis iterated -c row --by col --gamma 0.4 | pick estimate | line 2 | near 1e-8 0.0546794553
    gap --papadakis iterated | pick estimate,se | line 5 | near 1e-5 0.204967 0.0318843
    gap --papadakis iterated --along each | pick estimate,se | line 5,6 | near 1e-5 -0.0215657 0.033218 0.4394335 0.0281853
}

@test "first differences are lm on the differences, and on a line are lin" {
    lay_out
    gap --papadakis differences | pick estimate | line 2,4 | near 1e-8 0.0390892391 -0.00369461242 0.0128260311
    gap --papadakis differences --along x >strips.csv
    pick term,se strips.csv | line '1p;13' | is 'intercept NA' 'strip13 NA'
    pick estimate,se strips.csv | line 14,16 | near 1e-8 0.0238654758 0.10461717 -0.0433787824 0.120214763 -0.0313240977 0.103548866
    trial --factors trt --papadakis differences --along y --pairs trt | pick estimate,se |
        near 1e-8 "$(trial --factors trt -m 'lin(3)' --by col --scale estimated --pairs trt | pick estimate,se)"
    trial --factors trt -m 'lin(3)' --by col --marginal | pick test,statistic | line 1 | is 'col NA'
}

@test "threads change no byte" {
    lay_out
    trial -j 1 --factors line --method ml -m nug+exp --digits 17 >one.csv
    trial -j 3 --factors line --method ml -m nug+exp --digits 17 | cmp - one.csv
}

@test "bad data are named" {
    lay_out
    fails 1 'lines 2 and 14 are at one site' trial -c col -m 'nug(1)+exp(1,1)'
    fails 1 'lines 2 and 14 are the same plot' trial -c col --papadakis once
    fails 1 'needs plots in rows or columns' wolfcamp --papadakis once
    fails 1 '--gamma is too large' trial --papadakis iterated --gamma 0.3
    fails 1 'has nothing for 2' trial --by block -m '0=nug(1);1=nug(2)'
    fails 1 'need --by' trial -m '0=nug(1);1=nug(2)'
    fails 1 "trt has no level '9'" trial --factors trt --reference trt=9
    fails 1 'leave nothing to estimate' trial -q --factors row:col
    fails 1 singular trial -m 'gau(1,500)'
    fails 1 'at most 60 coefficients' trial --factors line --method ml --vecchia 10
    printf '%s\n' a,z k,1 k,2 | fails 1 'only the level k' spgls -z z --factors a
}

@test "options that do not go together are named" {
    lay_out
    while IFS='|' read -r message options; do
        read -ra words <<<"$options"
        fails 2 "$message" trial "${words[@]}"
    done <<'END'
--model and --papadakis|-m nug(1) --papadakis once
--method and --model-file|--method ml -M trial.csv
--anova and --residuals|--anova --residuals
--contrast and --pairs|--factors trt --pairs trt --contrast trt1
need --method wls|--method ml --lags 5
need --papadakis|--gamma 0.2
--save-model needs --method|--save-model model.csv
--by needs|--by block
--neff needs|--neff
--point needs --neff|--point 1,1
with a sill|--neff -m lin(1)
use --method reml|--method ml -m lin
--vecchia and --by|--method ml --by block --vecchia 10
--vecchia and --scale known need|--vecchia 10
two with --along each|--papadakis once --along each --gamma 0.1
--average needs --papadakis once|--papadakis iterated --average
both --covariates and --factors|--covariates row --factors row
lacks a column|--factors trt:
one of --factors: trt|--factors trt --means block
only with --means|--factors trt --contrast trt1-trt0
END
}
