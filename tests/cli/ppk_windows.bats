#!/usr/bin/env bats
# The windows of ppk, in each form that spatial(7) describes.

load helpers

ELL='0 0,0 80,40 80,40 30,100 30,100 0,0 0'
OUTER='0 0,10 0,10 10,0 10,0 0'
HOLE='4 4,6 4,6 6,4 6,4 4'
ISLAND='20 0,22 0,22 2,20 2,20 0'

# is_ell WINDOW [POINTS]: K is what spatstat gives in the L-shaped window.
is_ell() {
    silent ppk --window-file "$1" --r 5,10,15 "${2:-$INPUTS/clockwise-points.csv}" | pick K |
        near_rel 1e-7 89.419223 297.95611 686.22927
}

# is_holed WINDOW: the area is 100 - 4 + 4, and the weights are 4/3 at the hole's corner and 1.
is_holed() {
    printf 'x,y\n4,4\n3,4\n' | silent ppk --window-file "$1" --r 1 | pick K | near 1e-6 116.666667
    printf 'x,y\n21,1\n5,5\n1,1\n' | fails 1 'line 3' ppk --window-file "$1"
}

# vertices RING [SUFFIX]: a row for each vertex.
vertices() { tr ', ' '\n,' <<<"$1" | sed "s/\$/${2:-}/"; }

@test "points outside are refused by line or dropped, and those on the edge stay" {
    set -- --window 0:100,0:50 --r 5,10 "$INPUTS/outside-window.csv"
    fails 1 '3 points are outside the window (lines 11, 24, 44)' ppk "$@"
    warns 'dropped 3 points' ppk --drop-outside "$@" | pick K | near_rel 1e-7 74.307742 400.41086
    echo 'POLYGON((0 0,100 0,100 50,30 50,0 50,0 0))' >w.wkt
    warns 'dropped 3 points' ppk --drop-outside --window-file w.wkt "${@:3}" | pick K | near_rel 1e-7 74.307742 400.41086
}

@test "a ring may run either way, be open, and lie far from the origin" {
    cp "$INPUTS/clockwise-window.csv" w.csv
    is_ell w.csv
    { echo x,y && tail -n +2 w.csv | tac; } >reversed.csv
    is_ell reversed.csv
    sed '$d' w.csv >open.csv
    is_ell open.csv
    for file in window points; do
        awk -F, 'NR == 1; NR > 1 { printf "%.2f,%.2f\n", $1 + 512345, $2 + 5412345 }' "$INPUTS/clockwise-$file.csv" >"$file.csv"
    done
    is_ell window.csv points.csv
}

@test "WKT: plain, multiple, with heights, over several lines, and in a table" {
    for text in "POLYGON (($ELL))" "polygon(($ELL))" "MULTIPOLYGON ((($ELL)))" "POLYGON Z ((${ELL//,/ 7,} 7))" \
        "POLYGON ((${ELL//,/ 7,} 7))" "POLYGON (\n(${ELL//,/,\\n  })\n)" "WKT,id,name\n\"POLYGON (($ELL))\",\"1\",plot"; do
        printf '%b\n' "$text" | tee w.txt
        is_ell w.txt
    done
}

@test "holes and parts, as WKT" {
    echo "MULTIPOLYGON ((($OUTER),($HOLE)),(($ISLAND)))" >w.wkt
    is_holed w.wkt
    printf '%s\r\n' WKT,id "\"POLYGON (($OUTER),($HOLE))\",1" "\"POLYGON (($ISLAND))\",2" >w.csv
    is_holed w.csv
}

@test "holes and parts, as vertices" {
    { echo x,y && vertices "$OUTER,$HOLE,$ISLAND"; } >closed.csv
    is_holed closed.csv
    { echo x,y && vertices "${OUTER%,*},NA NA,${HOLE%,*},NA NA,${ISLAND%,*}"; } >na.csv
    is_holed na.csv
    for name in ring part hole piece group polygon L1 L2 L3; do
        { echo "x,y,$name" && vertices "${OUTER%,*}" ,1 && vertices "${HOLE%,*}" ,2 && vertices "$ISLAND" ,3; } >w.csv
        is_holed w.csv
    done
}

@test "translation in a polygon" {
    # Moved by 10 along x, the L keeps 90 x 30 + 30 x 50 of its 5000.
    printf 'x,y\n10,10\n20,10\n' | ppk --window-file "$INPUTS/clockwise-window.csv" --correction translate --r 10 |
        pick K | near 1e-5 5952.380952
}

@test "a disc" {
    # A third of the unit circle about a point of the rim is inside. The lens is 2 pi/3 - sqrt(3)/2.
    printf 'x,y\n3,4\n4,4\n' >d.csv
    ppk --window disc:3,4,1 --r 1 d.csv | pick K | near 1e-6 6.283185
    ppk --window disc:3,4,1 --r 1 --correction translate d.csv | pick K | near 1e-5 8.034715
    printf 'x,y\n3,4\n3.8,4.8\n3,4.5\n' | fails 1 'line 3' ppk --window disc:3,4,1
    fails 2 'needs a rectangular window' ppk --window disc:3,4,1 --correction torus d.csv
}

@test "the hull, and the bounding box" {
    # With 4 corners among 5 points, the hull's area of 4 is enlarged 5 times.
    printf '%s\n' x,y 0,0 2,0 2,2 0,2 1,1 >d.csv
    ppk --window hull --correction none --r 3 d.csv | pick K | near 1e-8 20
    warns 'bounding box' ppk --correction none --r 3 d.csv | pick K | near 1e-8 4
}

@test "bad windows are refused" {
    printf 'x,y\n1,5\n2,5\n' >d.csv
    echo 'POLYGON((0 0,10 10,10 0,0 12,0 0))' >w.wkt
    fails 1 cross ppk --window-file w.wkt d.csv
    echo "MULTIPOLYGON((($OUTER)),((5 5,15 5,15 15,5 15,5 5)))" >w.wkt
    fails 1 cross ppk --window-file w.wkt d.csv
    echo 'POLYGON((0 0,10 0,10' >w.wkt
    fails 1 malformed ppk --window-file w.wkt d.csv
    for window in 0:10 10:0,0:10 disc:0,0,-1 oval; do
        fails 2 'is not a window' ppk --window "$window" d.csv
    done
    fails 2 window-file ppk --window 0:10,0:10 --window-file "$INPUTS/clockwise-window.csv" d.csv
    fails 2 --lonlat ppk --window sphere d.csv
    fails 2 'whole sphere' ppk --lonlat --window 0:10,0:10 d.csv
    fails 2 'the window is 3-D' ppk --window 0:10,0:10,0:10 d.csv
}
