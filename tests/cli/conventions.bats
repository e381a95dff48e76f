#!/usr/bin/env bats
# What every tool promises a script: statuses, streams, files and repeatable bytes.

load helpers

TOOLS=(vgram vfit krige xval medpolish)

# job TOOL [OPTION...]: an ordinary run on the coal-ash data.
job() {
    case $1 in
    vfit) vgram "$COAL" >sample.csv && "$@" -m nug+sph sample.csv ;;
    krige) "$@" -m "$COAL_MODEL" --grid 1:4:1,2:4:1 "$COAL" ;;
    xval) "$@" -m "$COAL_MODEL" "$COAL" ;;
    *) "$@" "$COAL" ;;
    esac
}

@test "the checks themselves can fail" {
    for got in '' NA nan '1 1' 1.2 1x; do
        run near 0.1 1 <<<"$got"
        [ "$status" -eq 1 ]
    done
    run near 0.1 '' <<<''
    [ "$status" -eq 1 ]
    run pick absent "$COAL"
    [ "$status" -eq 1 ]
}

@test "a clean run writes one rectangular table and nothing on stderr" {
    for tool in "${TOOLS[@]}"; do
        silent job "$tool" | awk -F, '{ print NF }' | uniq -c | awk '{ print ($1 > 1) }' | is 1
    done
    job vgram | line 1 | is np,dist,gamma
    job vfit | line 1 | cut -d, -f1-6 | is model,psill,range,shape,azimuth,ratio
    job krige | line 1 | is x,y,pred,var
    job xval | line 1 | is x,y,observed,pred,var,residual,zscore
    job medpolish | line 1 | is x,y,value,fit,residual
}

@test "the tools chain through pipes" {
    vgram "$COAL" | vfit - | krige -M - --grid 23 "$COAL" | pick pred | grep -c '^[0-9]' | is $((16 * 23))
}

@test "--help and --version, and each help's example runs" {
    ln -s "$DATA" data
    for tool in "${TOOLS[@]}"; do
        silent "$tool" --help >help.txt
        "$tool" -h | cmp - help.txt
        silent bash -o pipefail -c "$(sed -n '/^Example:/{n;p}' help.txt)" | line 2 | grep -c , | is 1
        silent "$tool" --version | grep -c "^$tool .*[0-9]\.[0-9]" | is 1
    done
}

@test "SPAT_ISA caps the instruction set" {
    SPAT_ISA=generic krige --version | grep -c 'set: generic' | is 1
    SPAT_ISA=avx2 krige --version | grep -cE 'set: (generic|avx2)' | is 1
    SPAT_ISA=sse9 fails 2 SPAT_ISA vgram "$COAL"
}

@test "on a terminal with no input, a tool prints its usage" {
    for tool in vgram vfit krige xval medpolish 'xval -m "nug(1)"'; do
        exits 2 script -qec "$tool" /dev/null </dev/null | grep -c Usage: | is 1
    done
}

@test "bad usage is status 2, and bad data 1, in every tool" {
    for tool in "${TOOLS[@]}"; do
        fails 2 "$tool: there is no option --frobnicate" job "$tool" --frobnicate
        fails 2 'needs a value' "$tool" --digits
        fails 2 'too many' job "$tool" "$COAL"
        COAL=absent.csv fails 1 absent.csv job "$tool"
        [ ! -s stdout ]
    done
}

@test "bad option values are refused by name" {
    while read -r tool option; do
        fails 2 "${option%%=*}" job "$tool" "$option"
    done <<'END'
vgram --lags=12x
vgram --lags=0
vgram --lags=2.5
vgram --lags=99999999999999999999
vgram --cutoff=-1
vgram --cutoff=nan
vgram --width=
vgram --azimuth=0,,90
vgram --estimator=best
vgram --trend=3
vgram --digits=0
vgram --digits=18
vgram --threads=-1
vgram --format=xls
vgram --delimiter=ab
vfit --method=best
krige --nmax=0
krige --radius=0
krige --mean=inf
xval --folds=1
xval --seed=-1
medpolish --sweeps=1x
medpolish --grid=1:2
medpolish --grid=5:1:1,1:5:1
medpolish --point=1
END
}

@test "options that conflict are refused" {
    while read -r tool fragment options; do
        read -ra words <<<"$options"
        fails 2 "$fragment" job "$tool" "${words[@]}"
    done <<'END'
vgram --planar --planar --lonlat
vgram --breaks --breaks 1,2 --width 1
vgram --cloud --cloud --map
vgram --tolerance --tolerance 10
krige --point --point 1,1
krige --model-file -M fit.csv
krige --mean --mean 9 --trend 1
krige --medpolish --medpolish --trend 1
krige --nmin --nmin 9 --nmax 4
krige --nmax --sectors 4
krige --medpolish --sweeps 2
xval --test --folds 3 --test held.csv
medpolish --effects --effects --grid 5
END
    fails 2 stdin krige -M - --point 1,1 </dev/null
    fails 2 targets krige -m 'nug(1)' "$COAL"
    fails 2 model xval "$COAL"
}

@test "a bad model expression is bad usage" {
    for model in 'sphere(1,2)' 'sph(1)' 'sph(1,2' 'sph(1,2)+' 'sph(-1,2)' 'sph(1,0)' 'sph(?,2)' 'pow(1,2)' \
        'sph(1,2,ratio=0)' 'sph(1,2,tilt=3)' 'nug(1)*exp(1,2)' ''; do
        fails 2 'krige: ' krige -m "$model" --point 1,1 "$COAL"
    done
}

@test "sizes beyond the limits are refused at once" {
    fails 2 'larger step' krige -m 'nug(1)' --grid 0:1e9:0.001,0:1e9:0.001 "$COAL"
    fails 2 limit vgram --lags 2000000000 "$COAL"
    fails 2 limit vgram --width 1e-12 "$COAL"
    fails 2 --lags vgram --map --lags 90000 "$COAL"
    fails 2 limit job krige --block 1,1 --block-points 100000
    fails 2 --threads job vgram -j 2000000000
}

@test "-o writes what stdout would get, and nothing else" {
    mkdir out
    for tool in "${TOOLS[@]}"; do
        job "$tool" -o out/table | cmp - /dev/null
        job "$tool" -o - | cmp - out/table
    done
    find out -type f | is out/table
}

@test "-o leaves an earlier file whole when a run fails midway" {
    mkdir out
    echo earlier >out/map.csv
    awk 'BEGIN { print "x,y"; for (i = 0; i < 70000; i++) print "1,1"; print "1,oops" }' >at.csv
    for file in out/map.csv out/new.csv; do
        fails 1 oops krige -m 'nug(1)' --nmax 1 --at at.csv -o "$file" "$COAL"
    done
    is earlier <out/map.csv
    find out -type f | is out/map.csv
}

@test "-o writes through a symbolic link, keeps permissions, and may replace the input" {
    echo earlier >real.csv
    chmod 640 real.csv
    ln -s real.csv link.csv
    job vgram -o link.csv
    [ -L link.csv ]
    job vgram | cmp - real.csv
    stat -c %a real.csv | is 640
    cp "$COAL" own.csv
    vgram -o own.csv own.csv
    cmp own.csv real.csv
}

@test "a failed write fails the tool" {
    for tool in "${TOOLS[@]}"; do
        exits 1 job "$tool" >/dev/full
        said 'No space'
    done
    # Through a descriptor, so that a faulty rename could not replace the device.
    fails 1 'No space' job vgram -o /dev/fd/9 9>/dev/full
    fails 1 absent/out.csv job vgram -o absent/out.csv
}

@test "a closed pipe ends a tool quietly, even where SIGPIPE is ignored" {
    for action in - ''; do
        (
            # shellcheck disable=SC2064
            trap "$action" PIPE
            krige -m "$COAL_MODEL" --grid 2000 "$COAL" 2>stderr || :
        ) | head -n 1 | is x,y,pred,var
        diff /dev/null stderr
    done
}

@test "--format tsv, also by extension" {
    for tool in "${TOOLS[@]}"; do
        job "$tool" -o out.tsv
        job "$tool" | tr , '\t' | cmp - out.tsv
    done
    job vgram --format tsv | line 1 | is $'np\tdist\tgamma'
    job vgram --format csv -o out.tsv
    job vgram | cmp - out.tsv
}

@test "--column picks a raster's layer, and rasters read back" {
    job krige >map.csv
    job krige --format gslib --column var | tail -n +4 | is "$(pick var map.csv)"
    job krige --column var -o map.asc
    medpolish -q map.asc | pick x,y,value | sort | is "$(pick x,y,var map.csv | sort)"
    fails 2 var job krige --format asc --column height
    fails 2 --format job krige --column var
    fails 2 grid job vgram --format asc
    fails 2 square krige -m 'nug(1)' --grid 1:4:1,1:4:0.5 --format asc "$COAL"
}

@test "a raster marks a missing prediction as NODATA" {
    printf 'x,y,z\n0,0,7\n' | krige -q -m 'nug(1)' --radius 0.5 --grid 0:1:1,0:1:1 --format asc |
        tail -n 3 | is 'NODATA_value -9999' '-9999 -9999' '7 -9999'
}

@test "--digits rounds results, but neither sites nor counts" {
    printf 'x,y,z\n0,0,0\n1,0,0\n2,0,1\n' >d.csv
    krige -m 'nug(1)' --point 1234.5678,9 d.csv | line 2 | is 1234.5678,9,0.3333333333,1.333333333
    krige -m 'nug(1)' --point 1234.5678,9 --digits 3 d.csv | line 2 | is 1234.5678,9,0.333,1.33
    krige -m 'nug(1)' --grid 1234.5:1234.5:1,9:9:1 --digits 2 d.csv | line 2 | is 1234.5,9,0.33,1.3
    vgram --breaks 99 --digits 2 "$COAL" | pick np | is $((208 * 207 / 2))
}

@test "-q hides warnings but not errors; -v and --progress leave stdout alone" {
    silent vgram -q "$INPUTS/missing-values.csv" >out.csv
    fails 1 absent.csv vgram -q absent.csv
    for tool in "${TOOLS[@]}"; do
        job "$tool" >expected
        warns columns job "$tool" -v | cmp - expected
        warns 100% job "$tool" --progress | cmp - expected
    done
}

@test "a seed repeats a run, and one from the system is reported" {
    warns --seed job xval --folds 5 >first
    seed=$(grep -oE '[0-9]+' stderr | line 1)
    silent job xval --folds 5 --seed "$seed" | cmp - first
    job xval --folds 5 --seed 1 >one
    job xval --folds 5 --seed 2 >two
    differ one two
}

# each_job CHECK: runs CHECK on commands large enough to be split into several tasks.
each_job() {
    scatter 3000 | cut -d, -f1-3 >many.csv
    line 1,400 <many.csv >few.csv
    vgram --azimuth 0,60,120 many.csv >sample.csv
    local model='nug(0.2)+exp(1,15)'
    "$1" vgram many.csv
    "$1" vgram --estimator robust --azimuth 0,90 --trend 1 many.csv
    "$1" vgram --estimator median --cutoff 10 many.csv
    "$1" vgram --cloud --cutoff 1 many.csv
    "$1" vgram --map --lags 4 --cutoff 20 many.csv
    "$1" krige -m "$model" --trend 1 --grid 40 few.csv
    "$1" krige -m 'nug(0.2)+mat(1,8,1.3)+sph(1,30,azimuth=30,ratio=0.5)' --nmax 12 --grid 50 many.csv
    "$1" xval -m "$model" few.csv
    "$1" xval -m "$model" --folds 4 --seed 7 few.csv
    "$1" xval -m "$model" --nmax 12 --summary many.csv
    "$1" medpolish -q --snap 30 --sweeps 9 many.csv
}

same_on_any_threads() {
    "$@" --digits 17 -j 1 >expected
    [ -s expected ]
    "$@" --digits 17 -j 2 | cmp - expected
    "$@" --digits 17 -j 5 | cmp - expected
}

@test "the bytes do not depend on the number of threads" {
    each_job same_on_any_threads
    same_on_any_threads vfit -q -m 'nug+exp(?,?,azimuth=?,ratio=?)' sample.csv
}

same_on_any_isa() {
    SPAT_ISA=generic "$@" --digits 15 | tail -n +2 | tr , ' ' >expected
    for isa in avx2 avx512; do
        SPAT_ISA=$isa "$@" --digits 15 | tail -n +2 | tr , ' ' | compare 1e-9 1e-9 "$(cat expected)"
    done
}

@test "results agree on every instruction set" {
    each_job same_on_any_isa
}
