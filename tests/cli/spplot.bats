#!/usr/bin/env bats
# Pictures show the table's numbers, the right way up, and text in them stays text.

load helpers
load spplot

# aspect: the height of a script's first panel over its width.
aspect() {
    awk -F '[ ,]' '
        $2 == "terminal" { page = $6 / $5 }
        $2 ~ /^.margin$/ && !($2 in at) { at[$2] = $5 }
        END { print page * (at["tmargin"] - at["bmargin"]) / (at["rmargin"] - at["lmargin"]) }'
}

fake_gnuplot() {
    mkdir bin
    printf '#!/bin/sh\n%s\n' "$1" >bin/gnuplot
    chmod +x bin/gnuplot
}

@test "each tool's table is recognised, and drawn as ASCII and as SVG" {
    vgram --azimuth 0,90 "$COAL" | draws variogram 'azimuth 0'
    vgram --boxes "$COAL" | draws variogram 'cloud of each class'
    vgram --covariogram "$COAL" | draws variogram covariance
    vgram --cloud --cutoff 3 "$COAL" | draws cloud 'half squared'
    vgram --map "$COAL" | draws lagmap semivariance
    vgram "$COAL" | vfit -m nug+sph | draws model 'sph('
    krige -m "$COAL_MODEL" --grid 20 "$COAL" | draws prediction 'standard error'
    krige -m "$COAL_MODEL" --grid 1:9:0.5,3:3:1 "$COAL" | draws prediction '95% interval'
    krige -m "$COAL_MODEL" --grid 20 --format asc "$COAL" | draws map value
    xval -m "$COAL_MODEL" "$COAL" | draws xval 'RMSE 1.14'
    medpolish "$COAL" | draws polish residual
    medpolish --effects "$COAL" | draws effects 'overall effect 9.81875'
    simpp -m 'poisson(50)' --window 0:1,0:1 --nsim 3 --seed 1 >sims.csv
    draws pattern 'sim 3' <sims.csv
    ppk --window 0:1,0:1 --stat L --nsim 5 --seed 1 sims.csv | draws curves envelope
    ppk --window 0:1,0:1 --local --steps 5 sims.csv | draws curves 'each point'
    draws bubbles dbh <"$DATA/longleaf.csv"
}

@test "the extension chooses the format, and --size the pixels" {
    silent spplot -o a.pdf "$COAL"
    [ "$(head -c 4 a.pdf)" = %PDF ]
    silent spplot -o a.png --size 1024x768 "$COAL"
    od -An -tu1 -j16 -N8 a.png | near 0 0 0 4 0 0 0 3 0
    fails 2 'must end in .png' spplot -o a.jpg "$COAL"
    fails 2 'no option --format' spplot --format csv "$COAL"
}

@test "a model starts from its nugget and follows each direction" {
    printf 'np,dist,gamma,azimuth\n7,10,1,0\n9,10,2,90\n' |
        spplot --script -m 'nug(2)+exp(1,10,azimuth=0,ratio=0.5)' >script
    block 1_1 <script | sed -n '1p;$p' | near 1e-6 0 2 10 2.632121
    block 1_2 <script | sed -n '1p;$p' | near 1e-6 0 2 10 2.864665
    block 2_4 <script | is '10 9'
}

@test "a map has north up, its gaps, its true aspect and the root of the variance" {
    printf 'x,y,pred,var\n0,0,1,4\n1,0,1,9\n2,0,1,NA\n0,1,9,16\n1,1,5,25\n' >map.csv
    spplot --script map.csv | block 2_1 | is '2 3 NaN' '4 5 NaN'
    spplot --script map.csv | aspect | near 0.005 0.6667
    sed '1s/x,y/lon,lat/; s/^\(.\),0,/\1,59.5,/; s/^\(.\),1,/\1,60.5,/' map.csv |
        spplot --script | aspect | near 0.01 1.3333
    spplot --column pred --size 40x13 map.csv >map.txt
    line 2 <map.txt | grep -E '[|+]@{9}\+{9} {9}'
    line 10 <map.txt | grep -E '[|+]\.{27}'
}

@test "a solid grid is sliced, and a large cloud is binned, with a note" {
    printf '%s\n' x,y,depth,pred {0,1},{0,1},{1,2,3} | sed '2,$s/.$/&,&0/' >solid.csv
    warns 'slice at depth = 2' spplot --script solid.csv >script
    silent spplot --slice 3 solid.csv | grep -x 'depth = 3'
    scatter 600 | vgram -z z --cloud | warns 'bins' spplot -o cloud.svg
    [ "$(wc -c <cloud.svg)" -lt 200000 ]
}

@test "names, titles and file names are drawn as text, and nothing runs" {
    # shellcheck disable=SC2016 # none of it is to be expanded
    for name in 'a";system("touch x");"' '`touch x`' "';system('touch x');'" \
        '@a \n \101 "1 #;$1 %s a_b^{c}&~' '<b>&amp;]]> é'; do
        printf 'x,y,"%s"\n0,0,1\n1,2,2\n2,1,3\n' "${name//\"/\"\"}" >data.csv
        silent spplot --delimiter , data.csv | grep -F -- "$name"
        silent spplot --delimiter , --title "$name" --xlabel "$name" -o '|touch x;.svg' data.csv
        [ "$(texts '|touch x;.svg' | grep -cxF -- "$name")" -eq 3 ]
    done
    silent spplot --title $'a\nsystem "touch x"\e\xff' -o '<touch x;.svg' "$COAL"
    texts './<touch x;.svg' | grep -xF $'a system "touch x" \xef\xbf\xbd'
    [ ! -e x ]
}

@test "a terminal gets colour, unless NO_COLOR is set" {
    NO_COLOR='' TERM=xterm script -qec "spplot $COAL" /dev/null >colour </dev/null
    grep -q $'\e\\[48;' colour
    NO_COLOR=1 TERM=xterm script -qec "spplot $COAL" /dev/null >plain </dev/null
    [ "$(grep -c $'\e' plain)" -eq 0 ]
}

@test "a missing or failing gnuplot is named, and leaves the old file whole" {
    echo old >a.png
    fails 1 'install gnuplot' env PATH=/nowhere "$(command -v spplot)" -o a.png "$COAL"
    fake_gnuplot 'echo half; echo no cairo >&2; exit 1'
    fails 1 'gnuplot failed: no cairo' env PATH="$PWD/bin:$PATH" spplot -o a.png "$COAL"
    is old <a.png
}

@test "what has no picture is refused" {
    xval -m "$COAL_MODEL" --summary "$COAL" | fails 1 'a summary, which has no picture' spplot
    printf 'x,y,pred\n0,0,NA\n1,1,NA\n' | fails 1 'every value is missing' spplot
    fails 1 'needs the columns theo' spplot --kind curves "$COAL"
    fails 2 '--model has no use' spplot -m 'nug(1)' "$COAL"
    fails 2 'two rising numbers' spplot --xrange 2,1 "$COAL"
}
