#!/usr/bin/env bats
# Each form of a table gives the clean file's bytes, or a message that names the cause.

load helpers

# xval prints every coordinate and value, so a misread cell shows.
report() { xval -m 'nug(0.1)+exp(2,30)' "$@"; }
clean() { cat "$INPUTS/anisotropy.csv"; }
body() { clean | tail -n +2; }

# reads_clean [OPTION...]: stdin gives the clean result, as a file and through a pipe.
reads_clean() {
    cat >form
    [ -s expected ] || clean | report >expected
    [ -s expected ] || return
    silent report "$@" form | cmp - expected || return
    silent report "$@" < <(cat form) | cmp - expected
}

refused() { fails 1 "$1" report "${@:2}"; }

@test "tabs, semicolons and blanks" {
    clean | tr , '\t' | reads_clean
    clean | tr , ';' | reads_clean
    clean | tr , ' ' | reads_clean
    clean | sed 's/,/   /g; s/^/  /; s/$/ /' | reads_clean
    clean | sed 's/,/ \t/; s/,/  /' | reads_clean
    clean | sed 's/,/ , /g' | reads_clean
}

@test "--delimiter and --skip override what is detected" {
    clean | tr , '|' | reads_clean --delimiter '|'
    clean | tr , '\t' | reads_clean --delimiter tab
    clean | tr , ' ' | reads_clean --delimiter space
    { printf '1,2,3\n4,5,6\n' && clean; } | reads_clean --skip 2
}

@test "quoted fields" {
    clean | sed 's/[^,]*/"&"/g' | reads_clean
    clean | sed 's/[^,]*/"&"/g' | tr , ' ' | reads_clean
    clean | sed '1s/^/note,/; 2,$s/^/"a, ""b""; #c",/' | reads_clean
    clean | sed '1s/$/,note/; 2,$s/$/,"two\nlines"/' | reads_clean
    clean | sed '1s/$/,note/; 2,$s/$/,6" core/' | reads_clean
}

@test "no header" {
    body | reads_clean
    body | tr , ' ' | reads_clean
    body | awk -F, '{ print $3, NR, $2, $1 }' | reads_clean -c 4,3 -z 1
}

@test "columns in any order and case" {
    clean | awk -F, -v OFS=, '{ print $3, $2, $1 }' | reads_clean
    clean | reads_clean -c X,Y -z Z
    clean | report | tail -n +2 >rows
    for names in Y,X Northing,Easting; do
        body | awk -F, -v OFS=, -v names="$names" 'NR == 1 { print "v", names } { print $3, $2, $1 }' |
            silent report | tail -n +2 | cmp - rows
    done
}

@test "comments, titles and empty rows" {
    clean | sed '1i# survey, 1998\n#' | sed '6i# a "remark; 1,2,3' | reads_clean
    { echo 'Survey of the north field' && clean; } | reads_clean
    { printf 'Survey 1998,,\n,,\n' && clean; } | reads_clean
    { printf 'Survey, north field\nsecond visit\n\n' && clean; } | reads_clean
    clean | sed G | reads_clean
    clean | sed '5i,,' | sed '9i\   ' | sed '$a,,' | reads_clean
}

@test "line ends" {
    clean | sed 's/$/\r/' | reads_clean
    clean | tr '\n' '\r' | reads_clean
    printf %s "$(clean)" | reads_clean
    clean | sed 's/$/,/' | reads_clean
}

@test "byte-order marks and UTF-16" {
    { printf '\xef\xbb\xbf' && clean; } | reads_clean
    { printf '\xef\xbb\xbf' && body; } | reads_clean
    for order in LE BE; do
        { printf '\xef\xbb\xbf' && clean; } | tr , '\t' | sed 's/$/\r/' | iconv -f UTF-8 -t "UTF-16$order" | reads_clean
        clean | iconv -f UTF-8 -t "UTF-16$order" | reads_clean
    done
}

@test "a Latin-1 column is found by its UTF-8 name" {
    clean | sed '1s/z/Höhe/' | iconv -f UTF-8 -t LATIN1 | reads_clean -z Höhe
}

@test "decimal commas" {
    clean | tr ,. ';,' | reads_clean
    body | tr ,. ';,' | reads_clean
    clean | tr ,. '\t,' | reads_clean
    clean | tr ,. ' ,' | reads_clean
    body | tr ,. ' ,' | reads_clean --decimal-comma
    clean | sed 's/[^,]*/"&"/g' | tr . , | reads_clean
}

@test "Fortran exponents and plus signs" {
    clean | report | pick observed,pred,var >expected
    for letter in D d E; do
        body | awk -F, '{ printf "%+.6E %.6E %.6E\n", $1, $2, $3 }' | tr E "$letter" | silent report |
            pick observed,pred,var | near 0 "$(cat expected)"
    done
}

@test "Geo-EAS" {
    { printf 'A title, with a comma\n3\nx\ny\nz\n' && body | tr , ' '; } | reads_clean
    { printf '1998\n3 1 1 1\nx\ny\nash, percent\n' && body | tr , '\t'; } | sed 's/$/\r/' | reads_clean
}

@test "row names from R and pandas" {
    clean | awk 'NR == 1 { print "\"\",\"x\",\"y\",\"z\""; next } { print "\"" NR - 1 "\"," $0 }' | reads_clean
    clean | awk -F, 'NR == 1 { print "\"x\" \"y\" \"z\""; next } { print "\"" NR - 1 "\"", $1, $2, $3 }' | reads_clean
    clean | awk '{ print (NR > 1 ? NR - 2 : "") "," $0 }' | reads_clean
}

@test "ESRI ASCII grids, by corner or by centre" {
    printf '%s\n' x,y,z 11,23,1 13,23,2 11,21,4 13,21,5 15,21,7 | report >expected
    printf '%s\n' 'ncols 3' 'nrows 2' 'xllcorner 10' 'yllcorner 20' 'cellsize 2' 'NODATA_value -9999' \
        '1 2 -9999' '4 5 7' >grid.asc
    report -q grid.asc | cmp - expected
    sed 's/xllcorner 10/XLLCENTER 11/; s/yllcorner 20/YLLCENTER 21/; s/$/\r/' grid.asc | report -q | cmp - expected
    sed '$d' grid.asc | refused 'ends after 3'
    sed '$s/$/ 8/' grid.asc | refused 'more than'
    sed '/cellsize/d' grid.asc | refused cellsize
}

@test "a spreadsheet's #N/A is missing, and --na adds further marks" {
    clean | report >expected
    { clean && echo '#N/A,2,3'; } | warns 'skipped 1 row' report | cmp - expected
    { clean && printf '1,2,n.d.\n3,4,-1.0\n'; } | warns 'skipped 2 rows' report --na n.d. --na -1 | cmp - expected
}

@test "a ragged row is refused with its line" {
    for row in 2 3 7; do
        clean | sed "${row}s/,[^,]*\$//" | refused "stdin:$row:"
        clean | sed "${row}s/\$/,1/" | refused "stdin:$row:"
    done
}

@test "a ragged first row of a headerless file is not dropped as a title" {
    body | sed '1s/,[^,]*$//' | refused stdin:
}

@test "a bad number is refused with its line" {
    for bad in 1O.5 1.2.3 '<0.5' 12x 0x10 1e Inf 1e999; do
        clean | sed "7s/[^,]*\$/$bad/" | refused 'stdin:7:'
    done
    clean | sed '2s/[^,]*$/1O.5/' | refused "stdin:2: '1O.5'"
    clean | sed '2s/^[^,]*/1O.5/' | refused "stdin:2: '1O.5'"
}

@test "a bad number in the first row of a headerless file does not make it a header" {
    body | sed '1s/[^,]*$/1O.5/' | refused "stdin:1: '1O.5'"
}

@test "line numbers count comments, empty rows and quoted line breaks" {
    printf '# a\r\n\r\nx,y,z,note\r\n1,2,3,"b\r\nc"\r\n2,3,4,d\r\n\r\n3,1,5,e\r\n4,4,oops,f\r\n' | refused stdin:9:
}

@test "an unterminated quote is refused with its line" {
    clean | sed '5s/^/"/' | refused 'stdin:5: a quote'
}

@test "no data" {
    refused empty </dev/null
    echo x,y,z | refused 'no data'
    printf '# only\n\n' | refused 'no data'
    printf 'x,y,z\n1,2,NA\n2,3,NA\n' | refused 'no data' -z z
    refused 'No such file' absent.csv
    refused directory .
}

@test "files that are not text are named for what they are" {
    clean | gzip | refused gzip
    printf 'PK\3\4\24\0\6\0' | refused CSV
    printf '\1\2\0\0\0\377\0\3\0\0\0\0\7' | refused 'not a text file'
    { printf '\xff\xfe' && clean | iconv -f UTF-8 -t UTF-16LE && printf 1; } | refused UTF-16
}

@test "thousands separators are not misread" {
    printf 'x,y,z\n1,2,"1,234.5"\n2,3,987.5\n4,1,12.5\n' | refused stdin:2:
    printf 'x;y;z\n1,5;2;1.234,5\n2;3;987,5\n4;1;12,5\n' | refused stdin:2:
    printf 'x,y,z\n1,2,987.5\n2,3,1,234.5\n4,1,12.5\n' | refused stdin:3:
}

@test "commas that could be decimal or thousands marks get a message" {
    printf 'x,y,z\n1,2,"1,234"\n2,3,987\n4,1,"12,500"\n' | refused comma
}

@test "an unclear or absent column is refused with the choices" {
    scatter 9 >d.csv
    refused 'z, w' d.csv
    refused 'x, y, z, w' -z ash d.csv
}

@test "--at columns keep their text, and are quoted where they need it" {
    printf '%s\n' 'id;x;y;note' '007;1.50;2e0;a,b' '008;3;4.000;"say ""hi"""' '009;5;6;Höhe' |
        iconv -f UTF-8 -t LATIN1 >at.csv
    printf 'x,y,z\n0,0,7\n' | krige -m 'nug(1)' --at at.csv |
        is id,x,y,note,pred,var '007,1.50,2e0,"a,b",7,2' '008,3,4.000,"say ""hi""",7,2' 009,5,6,Höhe,7,2
}

@test "a carried cell that starts with # is quoted, or the next tool would take its row for a comment" {
    printf 'x,y,z\n0,0,7\n' >one.csv
    printf '%s\n' id,x,y '"#1",1,2' b,3,4 | krige -m 'nug(1)' --at - one.csv | line 2 | is '"#1",1,2,7,2'
}

@test "a file of many batches is read whole" {
    awk 'BEGIN { print "x,y,note"; for (i = 1; i <= 70000; i++) print i ",0.25,\"é, " i "\"" }' >at.csv
    sed '1s/$/,pred,var/; 2,$s/$/,7,2/' at.csv >expected
    printf 'x,y,z\n0,0,7\n' >one.csv
    copy() { krige -m 'nug(1)' --at - one.csv | cmp - expected; }
    copy <at.csv
    sed 's/$/\r/' at.csv | copy
    tr '\n' '\r' <at.csv | copy
    sed 's/$/\r/' at.csv | iconv -f UTF-8 -t UTF-16 | copy
    iconv -f UTF-8 -t LATIN1 at.csv | copy
}

@test "data of many batches are all used, and a late fault has its line" {
    awk 'BEGIN { print "x,y,z\r"; for (i = 1; i <= 100000; i++) print i ",0.25," i % 2 "\r" }' >d.csv
    vgram --breaks 1 d.csv | pick np,gamma | is '99999 0.5'
    sed '99000s/0.25/O.25/' d.csv >bad.csv
    fails 1 bad.csv:99000: vgram bad.csv
}

@test "a row whose label starts with # is not dropped in silence" {
    printf 'id,x,y,z\n#1,1,2,3\nA2,2,3,4\nA3,4,1,5\nA4,4,4,5\n' >wells.csv
    warns 'wells.csv:2: this looks like a row' xval -m 'nug(1)' --summary wells.csv | pick n | is 3
    sed 's/^#1/"#1"/' wells.csv | silent xval -m 'nug(1)' --summary | pick n | is 4
}

@test "a column of values below a detection limit is not passed over for another" {
    printf 'x,y,lead,depth\n1,2,<1,5\n2,3,<1,6\n4,1,3,7\n' >soil.csv
    fails 1 'lead, depth' vgram soil.csv
    fails 1 "soil.csv:2: '<1'" vgram -z lead soil.csv
}

@test "a padded title above a column of labels is a title" {
    printf 'Survey report,,,\n,,,\nid,x,y,z\nA,1,2,3\nB,2,3,4\nC,4,1,5\n' |
        silent xval -m 'nug(1)' | pick observed | is 3 4 5
}

@test "a row of totals, and text in another code page, get a warning" {
    printf 'id,x,y,z\nA,1,2,3\nB,2,3,4\nTotal,3,5,7\n' | warns "stdin:4: the row 'Total'" vgram --cutoff 9
    printf 'id,x,y,z\nОмск,1,2,3\nB,2,3,4\n' | iconv -f UTF-8 -t CP1251 | warns iconv vgram --cutoff 9
}
