#!/usr/bin/env bats
# The pictures of several variables, chances, polygons, a grid's checks and estimates.

load helpers
load spplot

# ends: the first and last rows of a block.
ends() { sed -n '1p;$p'; }

# labels: the texts of a script.
labels() { sed -n 's/^set label "\([^"]*\)".*/\1/p'; }

two_variables() {
    printf '%s\n' np,dist,gamma,pair 5,10,1,A 6,10,2,B 7,10,-3,A:B >two.csv
    MODELS='B=nug(2)+sph(2,5);A=nug(1)+sph(4,5);B:A=nug(-1)+sph(-2,5)'
}

# A square with a hole, a smaller one in two parts, and one with no value.
parcels() {
    printf '%s\n' WKT,rate '"POLYGON((0 0,0 6,6 6,6 0,0 0),(2 2,4 2,4 4,2 4,2 2))",1' \
        '"MULTIPOLYGON(((6 0,8 0,8 2,6 2,6 0)),((6 4,8 4,8 6,6 6,6 4)))",9' \
        '"POLYGON((6 2,8 2,8 4,6 4,6 2))",NA' >parcels.csv
}

@test "the tools' tables are recognised, and drawn as ASCII and as SVG" {
    vgram --exceed 9,11 "$COAL" | draws variogram p_9:rank
    vgram --irf --azimuth 0 "$COAL" | draws variogram quadvariogram
    vgram --scatter --azimuth 0 --tolerance 0 --breaks 1 "$COAL" | draws scatter 'r = 0.28'
    krige -m "$COAL_MODEL" --nmax 8 --diagnostics --grid 9 "$COAL" | draws prediction sk_sum
    grep -F 'n is 8 throughout' picture.txt
    parcels
    krige -m "$COAL_MODEL" --polygons parcels.csv --exceed 10 "$COAL" | draws prediction 'above 10'
    spinterp "$COAL" | draws xval residuals
    medpolish --summary "$COAL" | draws margins 'column coordinate'
    medpolish --pocket rows "$COAL" | draws pocket 'pocket statistic p'
    spgls --trend 1 "$COAL" | draws estimates intercept
}

@test "pairs form a lower triangle, and each has its own model" {
    two_variables
    silent spplot --script -m "$MODELS" two.csv >script
    grep '^# Panel' script | is '# Panel 1' '# Panel 3' '# Panel 4'
    block 1_1 <script | ends | near 1e-6 0 1 10 5
    block 3_2 <script | ends | near 1e-6 0 -1 10 -3
    block 3_3 <script | is '10 -3'
    block 4_1 <script | ends | near 1e-6 0 2 10 4
    spplot --script --pair b:a two.csv | block 2_2 | is '10 7'
    spplot -m 'A=nug(1);B=nug(2)' two.csv | grep -F 'A:B (no model)'
    fails 1 'nothing for any pair' spplot -m 'C=nug(1)' two.csv
    fails 2 'the table has A, B, A:B' spplot --pair C two.csv
    cut -d, -f1-3 two.csv >plain.csv
    fails 2 'choose one with --pair' spplot -m "$MODELS" plain.csv
    spplot --script -m "$MODELS" --pair B plain.csv | block 1_2 | ends | near 1e-6 0 2 10 4
}

@test "a pseudo cross variogram has the model that vfit compares it with" {
    two_variables
    sed '1s/$/,form/; 2,3s/$/,direct/; 4s/-3\(.*\)/3\1,pseudo/; s/,10,/,2,/' two.csv >pseudo.csv
    vfit -q -m "$MODELS" --fitted pseudo.csv >fitted.csv
    spplot --script -m "$MODELS" pseudo.csv | block 3_1 | line '$' |
        near 1e-6 2 "$(pick fitted fitted.csv | line 3)"
    spplot --script fitted.csv | block 3_1 | near 1e-6 2 5.364
    fails 2 'no pseudo cross variogram' spplot -m 'A=lin(1);B=lin(1);A:B=lin(0)' pseudo.csv
}

@test "a model table shows every pair, and of many variables their own variograms are drawn" {
    printf '%s\n' pair,model,psill,range A,sph,1,4 B,sph,3,4 A:B,sph,-1,4 | spplot --script >script
    block 3_3 <script | line '$' | near 1e-9 6 -1
    block 4_2 <script | line '$' | near 1e-9 6 3
    vgram --exceed 8,9,10,11 "$COAL" | warns 'only 5 of the 15' spplot --script | labels |
        grep -E 'p_|rank' | is p_8 p_9 p_10 p_11 rank
}

@test "generalised covariances and stem-and-leaf displays are refused" {
    printf '%s\n' model,psill nug,1 tps,2 | fails 1 'generalised covariance of order 1' spplot
    vgram "$COAL" | fails 1 'generalised covariance of order 2' spplot -m 'gc5(1)'
    medpolish --stem "$COAL" | fails 1 'a stem-and-leaf display' spplot
}

@test "a lag scatter has the head above the tail, the 1:1 line, and its lags in order" {
    printf '%s\n' lag,tail,head 2,5,6 1,3,9 | spplot --script >script
    block 1_1 <script | is '3 3' '9 9'
    block 1_2 <script | is '3 9'
    block 2_2 <script | is '5 6'
}

@test "chances are mapped from 0 to 1, whatever the scale of the prediction" {
    printf '%s\n' x,y,pred,var,p_2 {0,1},{0,1},3,NA,0.4 >chances.csv
    spplot --script --zrange 2,5 chances.csv | grep cbrange | is 'set cbrange [2:5]' 'set cbrange [0:1]'
    spplot --script --column p_2 chances.csv | grep cbrange | is 'set cbrange [0:1]'
}

@test "a reliability diagram has each class's share, its interval, and xval's Brier score" {
    { echo x,y,observed,pred,residual,zscore,p_5 &&
        printf '%s\n' {1..5},0,{5,5,5,6},0,0,0,0.2 {1..5},1,{5,6,6,6},0,0,0,0.9; } |
        spplot --script >script
    block 1_3 <script | near 1e-9 0.2 0.25 0.9 0.75
    block 1_2 <script | line 1,2 | near 1e-4 0.2 0.1119 0.2 0.4687 # R: prop.test(5, 20, correct = FALSE)
    brier=$(xval -m "$COAL_MODEL" --exceed 10 --summary --digits 3 "$COAL" | pick brier_10)
    xval -m "$COAL_MODEL" --exceed 10 "$COAL" | draws reliability "Brier score $brier"
}

@test "the edited data are marked, and not those that were only rounded" {
    xval -m "$COAL_MODEL" --robust 2 "$COAL" >edited.csv
    count=$(pick observed,edited edited.csv | awk '$1 != $2' | wc -l)
    spplot edited.csv | grep -F "edited value ($count)"
    printf '%s\n' x,y,observed,pred,residual,zscore,edited 0,0,10.21,9.87,1,1,10.2 1,2,17.61,10.3,1,1,12.6 |
        spplot --script | block 1_3 | is '10.3 17.61' '10.3 12.6' ''
}

@test "a choropleth fills each part, leaves holes open, and marks what is missing" {
    parcels
    draws choropleth rate <parcels.csv
    spplot --size 40x18 parcels.csv >map.txt
    line 5 <map.txt | grep -E '[|+] ?\.{20,}@{6,} '
    line 9 <map.txt | grep -E '[|+] ?\.{6,} {6,}\.{6,}\?{6,} '
    # The signed area of what is filled: a hole must run against its ring, and nothing pass the axes.
    area() { awk '!NF { x = "" } NF { if (x != "") a += (x * $2 - $1 * y) / 2; x = $1; y = $2 } END { print a }'; }
    spplot --script parcels.csv | block 1_2 | area | near 1e-9 40
    spplot --script --xrange 3,7 --yrange 1,5 parcels.csv | block 1_2 | area | near 1e-3 12
    sed '1s/$/,id/; 2,$s/$/,1/' parcels.csv | fails 1 'choose one with -z' spplot
    sed '3s/MULTIPOLYGON/LINESTRING/' parcels.csv | fails 1 'is not a WKT polygon' spplot
}

@test "a pocket plot has Tukey's boxes, and a summary its u about zero" {
    { echo level,other,p,q && printf '7,0,%s,0\n' 1 2 3 4 5 6 30; } | spplot --script >script
    block 1_2 <script | near 0 7 1 7 6
    block 1_3 <script | near 0 7 5.5 2.5
    block 1_5 <script | near 0 7 30
    printf '%s\n' margin,level,mean,median,u row,1,5,4,2 row,2,6,7,-4 | spplot --script >script
    block 1_3 <script | is '1 5' '2 6'
    block 2_3 <script | is '1 2 0' '2 0 -4'
}

@test "estimates have the table's intervals or normal ones, and unlike sizes have their own axes" {
    printf '%s\n' term,estimate,se kappa,100,1 a,1,1 b,2,NA | spplot --script >script
    block 1_1 <script | near 1e-4 98.04 0 101.96 0
    block 2_2 <script | near 1e-4 -0.96 0 2.96 0
    block 2_3 <script | is '1 0' '2 -1'
    printf '%s\n' term,estimate,se,lo,hi a,10,1,7,13 b,9,1,8,10 >terms.csv
    spplot --script terms.csv | block 1_2 | near 0 7 0 13 0 8 -1 10 -1
    spplot terms.csv | grep -E '^b \|[ -]+\*+o\*+$'
}

@test "declustered data have their distribution function beside the plain one" {
    printf '%s\n' x,y,ash,weight,cdf,block 0,0,4,0.75,1,3.9 1,1,2,0.25,0.25,2.5 >weights.csv
    draws distribution 'declustered, mean 3.5' <weights.csv
    spplot --script weights.csv >script
    block 1_1 <script | is '2 0' '2 0.5' '4 0.5' '4 1'
    block 1_2 <script | is '2 0' '2 0.25' '4 0.25' '4 1'
    block 1_3 <script | line 2,3 | is '2.5 0.25' '3.9 0.25'
}

@test "pairs and terms are drawn as text, and nothing runs" {
    # shellcheck disable=SC2016 # none of it is to be expanded
    name='";system("touch x");`touch x`@a_b'
    printf 'term,estimate,se\n"%s",1,1\n' "${name//\"/\"\"}" >terms.csv
    printf 'dist,gamma,pair\n1,1,"%s"\n1,2,B\n' "${name//\"/\"\"}" >pairs.csv
    for table in terms pairs; do
        silent spplot --delimiter , -o text.svg $table.csv
        texts text.svg | grep -xF -- "$name"
    done
    [ ! -e x ]
}

@test "patterns about an origin: the chart has a mark for each sign, and densities their test graphs" {
    printf '%s\n' r,t,K1,pairs,sign 1,1,4,4,+ 1,2,5,5,0 2,1,6,6,- 2,2,7,7,+ >chart.csv
    draws chart 'above the envelope' <chart.csv
    spplot --script chart.csv >script
    block 1_1 <script | near 0 1 1 2 2
    block 1_3 <script | near 0 2 1
    simpp -m 'linked(40,0.01)' --window disc:0,0,1 --seed 1 >caps.csv
    draws pattern 'type 2' <caps.csv
    theta() { pptheta --window disc:0,0,1 --stat "$@" caps.csv; }
    theta Kstar --theta 10,20 --steps 3 | draws chart 'theta 1 20'
    theta radial --by type | draws radial curvature
    theta angular | draws curves 'density(azimuth)'
    theta surface --grid 20 | cut -d, -f2- | draws surface laplacian
    theta arcs | fails 1 'a table of arcs, which has no picture' spplot
}
