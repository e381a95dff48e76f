#!/usr/bin/env bats
# Rasters, masks and covariate grids, with GDAL's own programs on the other side.

load helpers

# Not square, not symmetric, far from the origin, and with nodes that have no prediction.
make_map() {
    awk -F, 'NR == 1 { print; next } { print 500000 + 25 * $1 "," 4100000 + 25 * $2 "," $3 }' "$COAL" >utm.csv
    MAP=(krige -q -m 'nug(0.3)+sph(1,100)' --radius 60 --grid '500012.5:500412.5:20,4100005:4100605:20' utm.csv)
    "${MAP[@]}" >map.csv
    grep -q ',NA,NA$' map.csv
}

# at_nodes RASTER TABLE: what GDAL finds at each row's coordinates.
at_nodes() { pick x,y "$2" | gdallocationinfo -valonly -geoloc "$1"; }

@test "GDAL finds each value at krige's coordinates, in the asc and in a GeoTIFF of it" {
    make_map
    for layer in pred var; do
        "${MAP[@]}" --column $layer -o map.asc
        gdal_translate -q -oo DATATYPE=Float64 map.asc map.tif
        pick $layer map.csv | sed 's/NA/-9999/' >wanted
        at_nodes map.asc map.csv | near_rel 1e-7 "$(cat wanted)"
        at_nodes map.tif map.csv | near_rel 1e-14 "$(cat wanted)"
    done
    gdalinfo map.asc >info
    grep -q 'Size is 21, 31' info
    grep -q 'Origin = (500002.50*,4100615.0*)' info
    grep -q 'NoData Value=-9999' info
}

@test "a gslib file, placed by its title, is the same raster to GDAL" {
    make_map
    "${MAP[@]}" --format gslib | awk '
        NR == 1 { for (i = 2; i <= NF; i++) { split($i, kv, "="); g[kv[1]] = kv[2] } }
        NR > 3 { k = NR - 4; printf "%.1f %.1f %s\n", g["xmn"] + k % g["nx"] * g["xsiz"], g["ymn"] + int(k / g["nx"]) * g["ysiz"], $1 }' >map.xyz
    at_nodes map.xyz map.csv | near_rel 1e-7 "$(pick pred map.csv | sed 's/NA/-9999/')"
}

@test "GDAL's grids are read: plain, with NaN for nodata, with oblong cells, and as XYZ" {
    make_map
    "${MAP[@]}" -o map.asc
    gdal_translate -q -oo DATATYPE=Float64 map.asc map.tif
    gdal_translate -q -of AAIGrid map.tif plain.asc
    gdalwarp -q -dstnodata nan map.tif nan.tif
    gdal_translate -q -of AAIGrid nan.tif nan.asc
    for grid in plain.asc nan.asc; do
        krige -m 'nug(0.3)+sph(1,100)' --radius 60 --at $grid utm.csv | cmp - <(grep -v NA map.csv)
        krige -m 'nug(0.3)+sph(1,100)' --radius 60 --at $grid --format asc utm.csv | cmp - map.asc
    done
    gdal_translate -q -of AAIGrid -outsize 7 31 map.tif oblong.asc 2>/dev/null
    grep -q '^dx' oblong.asc
    krige -m 'lin(1)' --at oblong.asc utm.csv | pick x | sort -un | near 0 "$(seq 500032.5 60 500392.5)"
    gdal_translate -q -of XYZ map.tif map.xyz
    xval -q -m 'nug(1)' --na -9999 --summary map.xyz | pick n | is "$(grep -c '[0-9]$' map.csv)"
    fails 1 'convert it with gdal_translate' krige -m 'lin(1)' --at map.tif utm.csv
}

@test "a boundary from ogr2ogr masks the cells that gdal_rasterize leaves out" {
    cat >field.json <<'JSON'
{"type": "FeatureCollection", "features": [{"type": "Feature", "properties": {"name": "a, b"},
 "geometry": {"type": "MultiPolygon", "coordinates": [
  [[[2.1, 3.2], [11.3, 1.4], [9.2, 17.3], [1.3, 14.1], [2.1, 3.2]], [[4.2, 6.3], [7.3, 7.1], [5.1, 11.2], [4.2, 6.3]]],
  [[[12.2, 18.1], [15.3, 18.4], [13.13, 22.3], [12.2, 18.1]]]]}}]}
JSON
    ogr2ogr -f CSV field.csv field.json -lco GEOMETRY=AS_WKT
    gdal_rasterize -q -burn 1 -a_nodata 0 -ot Byte -te 0.75 0.75 16.25 23.25 -tr 0.5 0.5 field.json mask.tif
    gdal_translate -q -of AAIGrid mask.tif mask.asc
    job=(krige -m "$COAL_MODEL" "$COAL")
    "${job[@]}" --grid 1:16:0.5,1:23:0.5 >all.csv
    for format in asc csv; do
        silent "${job[@]}" --grid 1:16:0.5,1:23:0.5 --window-file field.csv --format $format >masked
        "${job[@]}" --at mask.asc --format $format | cmp - masked
    done
    paste <(at_nodes mask.tif all.csv) <(sed 1d all.csv) | awk '$1 == 1 { print $2 }' | cmp - <(sed 1d masked)
    [ "$(wc -l <masked)" -gt 400 ]
    warns '1 target is masked' "${job[@]}" --window-file field.csv --point 5.5,8 --point 3,5 | pick x | is 3
    fails 1 'every target is masked' "${job[@]}" --grid 10 --window 100:200,100:200
}

@test "points from ogr2ogr are read as they are" {
    ogr2ogr -f GPKG ash.gpkg "$COAL" -oo X_POSSIBLE_NAMES=x -oo Y_POSSIBLE_NAMES=y -oo KEEP_GEOM_COLUMNS=NO \
        -oo AUTODETECT_TYPE=YES
    vgram "$COAL" >wanted
    for options in 'GEOMETRY=AS_XY' 'GEOMETRY=AS_YX' 'GEOMETRY=AS_WKT' 'GEOMETRY=AS_WKT -nlt MULTIPOINT' \
        'GEOMETRY=AS_WKT -lco SEPARATOR=SEMICOLON -lco STRING_QUOTING=ALWAYS -lco WRITE_BOM=YES' \
        'GEOMETRY=AS_WKT -dim XYM -lco SEPARATOR=TAB -lco LINEFORMAT=CRLF'; do
        read -ra words <<<"$options"
        ogr2ogr -f CSV /vsistdout/ ash.gpkg -lco "${words[@]}" | silent vgram | cmp - wanted
    done
    ogr2ogr -f CSV /vsistdout/ ash.gpkg -lco GEOMETRY=AS_WKT -dim XYZ | vgram -c x,y,z | pick np | near 0 "$(pick np wanted)"
    ogr2ogr -f CSV /vsistdout/ ash.gpkg -lco GEOMETRY=AS_WKT -sql 'SELECT geom FROM coalash' |
        ppk --window 0:17,0:24 --r 1.5 | cmp - <(ppk --window 0:17,0:24 --r 1.5 "$COAL")
    fails 1 'convert it with ogr2ogr' vgram ash.gpkg
}

@test "WKT points as targets keep their columns; an empty one is missing, and another shape an error" {
    printf 'WKT,id\n"POINT (7 6.0)",a\n"POINT EMPTY",b\n,c\n' >at.csv
    warns '2 of 3 targets have no prediction' krige -m "$COAL_MODEL" --na -1 --at at.csv "$COAL" | cut -d, -f1-4 |
        is WKT,id,x,y 'POINT (7 6.0),a,7,6.0' 'POINT EMPTY,b,NA,NA' ',c,NA,NA'
    echo '"MULTIPOINT ((1 2),(3 4))",d' >>at.csv
    fails 1 'at.csv:5: ' krige -m "$COAL_MODEL" --at at.csv "$COAL"
}

@test "a covariate from a grid is that which GDAL finds there" {
    scatter 60 >data.csv
    krige -m 'gau(1,15)+nug(0.1)' -z w --grid 0.5:99.5:1,0.5:99.5:1 --digits 4 -o w.asc data.csv
    gdal_translate -q -oo DATATYPE=Float64 w.asc w.tif
    with_column() { paste -d, "$1" <(echo "$2" && at_nodes w.tif "$1"); }
    with_column data.csv height >sampled.csv
    krige -m 'nug(1)' -z z --grid 3.2:93.2:10,4.7:94.7:10 data.csv | cut -d, -f1,2 >nodes.csv
    with_column nodes.csv height >targets.csv
    job=(-m 'nug(0.1)+exp(1,20)' -z z)
    wanted=$(krige "${job[@]}" --covariates height --at targets.csv sampled.csv | pick pred,var)
    krige "${job[@]}" --covariate-grid w.asc --grid 3.2:93.2:10,4.7:94.7:10 data.csv | pick pred,var | near 1e-9 "$wanted"
    krige "${job[@]}" --covariate-grid w.asc --at nodes.csv data.csv | pick pred,var | near 1e-9 "$wanted"
    xval "${job[@]}" --covariate-grid w.asc data.csv | cmp - <(xval "${job[@]}" --covariates height sampled.csv)
    vgram -z z --covariate-grid w.asc data.csv | cmp - <(vgram -z z --covariates height sampled.csv)

    # Named, the data's own column serves at the data, and the grid at the targets.
    with_column nodes.csv w >targets.csv
    krige "${job[@]}" --covariate-grid w=w.asc --at nodes.csv data.csv | pick pred |
        near 1e-9 "$(krige "${job[@]}" --covariates w --at targets.csv data.csv | pick pred)"
    warns 'a coordinate or covariate is missing' krige "${job[@]}" --covariate-grid w.asc --point 101,5 data.csv |
        pick pred | is NA
    echo 120,5,10,1 >>data.csv
    warns 'skipped 1 row with a missing value (line 62)' vgram -z z --covariate-grid w.asc data.csv >/dev/null
    fails 2 '--covariate-grid w=FILE' krige "${job[@]}" --covariates w --grid 5 data.csv
}

@test "a gzip file gets the pipe that reads it" {
    gzip -c "$COAL" >ash.csv.gz
    fails 1 'zcat ash.csv.gz | ' vgram ash.csv.gz
}
