#!/usr/bin/env bats
# The checks of a table that come before a polish: Cressie (1993), section 2.2.

load helpers

@test "u for the coal ash is that of Table 2.1" {
    silent medpolish --summary "$COAL" >out.csv
    grep -v '^column' out.csv | pick u | near 0.012 -1.54 -0.40 6.12 -0.45 0.35 2.01 -0.56 -0.07 0.63 -0.18 2.12 0.80 \
        0.46 0.78 0.10 -1.05 -0.60 1.05 0.18 0.35 0.25 1.33 2.47
    grep -v -e '^row' -e '^column,16,' out.csv | pick u |
        near 0.012 1.11 -0.76 0.78 0.35 2.87 0.02 0.22 1.29 1.23 1.03 -0.58 3.17 -1.24 1.39 1.48
    grep '^column,16,' out.csv | cut -d, -f3,7 | is 1,NA
}

@test "a summary by hand, with Tukey's hinges" {
    # The hinges of six values are the second and the fifth.
    printf '%s\n' x,y,z 1,7,1 2,7,2 3,7,4 4,7,6 5,7,9 6,7,20 | silent medpolish --summary | line 1,2 |
        pick level,n,mean,median,iqr,u | near 1e-4 7 6 7 5 7 1.2496
    printf '%s\n' x,y,z 0.9,0,1 1.2,0.1,2 2.1,0,6 | medpolish --summary --snap 1:2:1,0:1:1 | pick margin,level,mean |
        is 'row 0 3' 'column 1 1.5' 'column 2 6'
}

@test "the pocket plot finds rows 2, 6 and 8 of the coal ash" {
    silent medpolish --pocket rows "$COAL" >out.csv
    for column in p q; do
        pick "level,$column" out.csv | awk '{ s[$1] += $2; n[$1]++ } END { for (k in s) print s[k] / n[k], k }' |
            sort -gr | line 1,3 | cut -d' ' -f2 | sort | is 2 6 8
    done
}

@test "a pocket plot by hand, with a gap and a cell of two" {
    # Rows 0.1 and 0.2 have the roots 1 and 2; 0.2 and 0.3 have 3 and 4; 0.1 and 0.3 have two more.
    printf '%s\n' x,y,z 1,0.1,0 1,0.2,1 1,0.3,10 1,0.3,17 2,0.1,5 2,0.2,9 >d.csv
    medpolish --pocket rows d.csv | pick level,other,dist,np,p,q | near 1e-6 \
        0.1 0.2 0.1 2 -1 -0.565685 0.1 0.3 0.2 2 0 0 0.2 0.1 0.1 2 -1 -0.565685 \
        0.2 0.3 0.1 2 1 0.565685 0.3 0.1 0.2 2 0 0 0.3 0.2 0.1 2 1 0.565685
    medpolish --pocket columns -c y,x d.csv | cmp - <(medpolish --pocket rows -j 1 d.csv)
}

@test "the stem-and-leaf display has the outer lines of Figure 2.3, and every datum" {
    medpolish --stem "$COAL" >out.csv
    pick leaves out.csv | sed -n '1,2p;10,14p;$p' | is '7|003' '7|66678888899' '11|5666689' '12|' '12|568' '13|11' '13|' '17|6'
    pick n out.csv | awk '{ s += $1 } END { print s }' | is 208
}

@test "stems below zero, and of one value" {
    printf '%s\n' x,y,z 1,1,-12.2 2,1,-3 3,1,-0.2 4,1,4.6 5,1,19.7 | medpolish --stem |
        is low,high,n,leaves '-14,-10,1,-1|2' '-9,-5,0,-0|' '-4,-1,1,-0|3' '0,4,1,0|0' '5,9,1,0|5' '10,14,0,1|' \
            '15,19,0,1|' '20,24,1,2|0'
    printf '%s\n' x,y,z 1,1,0 2,1,0 | medpolish --stem | pick n,leaves | is '2 0|00'
}

@test "the checks refuse what has no bearing on them" {
    fails 2 '--summary and --stem' medpolish --summary --stem "$COAL"
    fails 2 '--pocket and --sweeps' medpolish --pocket rows --sweeps 2 "$COAL"
    fails 2 '--stem and --snap' medpolish --stem --snap 5 "$COAL"
    fails 2 '1-D' medpolish --pocket rows -c x -z ash "$COAL"
    fails 1 --snap medpolish --summary "$DATA/wolfcamp.csv"
}
