# Shared by the tests of spplot.

# block PANEL_LAYER: that layer's data in a script.
block() { sed -n "/^.panel$1 <</,/^EOD/{/EOD/d;p;}"; }

# texts SVG: its texts, one to a line.
texts() {
    sed -n 's/.*<text[^>]*>\(.*\)<\/text>.*/\1/p' "$1" | sed 's/&lt;/</g; s/&gt;/>/g; s/&amp;/\&/g'
}

draws() { # KIND TEXT, with the table on stdin
    cat >table.csv
    warns "of the kind '$1'" spplot -v table.csv >picture.txt
    grep -qF -- "$2" picture.txt
    [ "$(tr -d '\n -~' <picture.txt | wc -c)" -eq 0 ]
    silent spplot -o picture.svg table.csv
    texts picture.svg | grep -F -- "$2"
}
