#!/usr/bin/env bats
# Shards: merged, they are the whole job's bytes; and no damaged set is merged.

load helpers

MODEL='nug(0.1)+exp(1,20)'

# split N COMMAND...: writes part.1 to part.N under GNU parallel, on varying numbers of threads.
split() {
    rm -f part.*
    parallel --will-cite --halt now,fail=1 --quote "${@:2}" -q -j '{}' --shard "{}/$1" -o 'part.{}' \
        ::: $(seq "$1")
}

# joins N COMMAND...: the shards, last first, give the command's own output to the last bit.
joins() {
    echo "joins $*"
    "${@:2}" -q --digits 17 >whole
    split "$@" --digits 17
    mapfile -t parts < <(printf '%s\n' part.* | sort -r)
    spmerge -q "${parts[@]}" | cmp - whole
    [ "$(wc -l <whole)" -ge 2 ]
}

@test "vgram: classes, directions, groups, quantiles, the slope, the map and the cloud" {
    scatter 3000 >data.csv
    joins 5 vgram -z z data.csv
    joins 3 vgram -z z --azimuth 0,45,90 --estimator robust --trend 1 data.csv
    joins 2 vgram -z z --covariogram data.csv
    joins 3 vgram -z z --estimator median --boxes --cutoff 20 data.csv
    joins 3 vgram -z z --map --lags 5 --format asc data.csv
    joins 3 vgram -z z --cloud --cutoff 2 --azimuth 0,90 data.csv
    joins 3 vgram --estimator slope --azimuth 0 "$COAL"
    joins 7 vgram --by x "$COAL"
}

@test "krige: global and local, every kind of target, and every format" {
    scatter 500 >data.csv
    for format in csv tsv asc gslib; do
        joins 3 krige -m "$MODEL" -z z --grid 60 --format $format data.csv
    done
    joins 4 krige -m "$MODEL" -z z --grid 60 --no-variance --trend 1 data.csv
    joins 4 krige -m "$MODEL" -z z --grid 90 --radius 7 --nmax 14 data.csv
    joins 2 krige -m 'mat(1,9,1.3)+err(0.1)' -z z --grid 30 --nmax 40 --block 2,2 data.csv
    joins 3 krige -m "$MODEL" -z z --grid 70 --window disc:40,60,25 --format asc --column var data.csv
    joins 3 krige -m "$MODEL" -z z --grid 5 --nmax 3 --show-weights data.csv
    joins 5 krige -m "$MODEL" -z z --point 1.50,2 --point 3,4 data.csv
    printf 'name,x,y\n"a, ""b""",1,2\nc,NA,3\n,4,5.0\n' >few.csv
    joins 2 krige -m "$MODEL" -z z --at few.csv data.csv
    scatter 70000 >many.csv
    joins 3 krige -m "$MODEL" -z z --nmax 4 --at many.csv --window 0:50,0:100 data.csv
}

@test "xval: leave-one-out, folds and a test set, as rows and as a summary" {
    scatter 700 >data.csv
    scatter 900 | sed 2,701d >test.csv
    for summary in --verbose --summary; do
        joins 3 xval -m "$MODEL" -z z $summary data.csv
        joins 4 xval -m "$MODEL" -z z --nmax 12 $summary data.csv
        joins 3 xval -m "$MODEL" -z z --folds 4 --seed 1 $summary data.csv
        joins 3 xval -m "$MODEL" -z z --test test.csv $summary data.csv
    done
    joins 2 xval -m "$COAL_MODEL" --medpolish "$COAL"
}

@test "ppk: envelopes, bands, tests, models and groups" {
    pines=(ppk --window '0:200,0:200' --steps 20 --seed 5 "$DATA/longleaf.csv")
    joins 4 "${pines[@]}" --nsim 199
    joins 3 "${pines[@]}" --nsim 39 --stat L --global
    joins 3 "${pines[@]}" --nsim 39 --rank 2 --stat G
    joins 5 "${pines[@]}" --nsim 99 --test -m 'thomas(0.002,7,5)'
    joins 2 "${pines[@]}" --global
    simpp -n 40 --window 0:1,0:1 --nsim 5 --seed 1 >groups.csv
    joins 3 ppk --window 0:1,0:1 --r 0.1,0.2 groups.csv
    joins 4 ppk --window 0:1,0:1 --r 0.1,0.2 --nsim 9 --seed 1 groups.csv
    joins 2 ppk --window 0:1,0:1 --nsim 9 --seed 1 --test groups.csv
}

@test "simpp: many replicates, empty ones, large ones, and more shards than replicates" {
    joins 3 simpp -m 'strauss(50,0.5,0.1)' --window 0:1,0:1 --nsim 7 --seed 1
    joins 4 simpp -m 'poisson(1)' --window 0:1,0:1 --nsim 1000 --seed 1
    joins 5 simpp -n 40000 --window 0:1,0:1 --nsim 2 --seed 1
}

@test "the merge may choose another format, digits and layer" {
    job=(krige -m "$COAL_MODEL" --grid 150 --window 'disc:8,12,7' "$COAL")
    split 3 "${job[@]}"
    spmerge part.* -o map.asc --column var --digits 5
    "${job[@]}" --format asc --column var --digits 5 | cmp - map.asc
    split 3 "${job[@]}" --format asc
    spmerge part.* --format csv | cmp - <("${job[@]}")
    split 2 vgram "$COAL"
    fails 2 'for results on a grid' spmerge part.* --format asc
}

@test "the parts are even, wherever the job ends" {
    for nodes in 1000 7777 123456; do
        split 6 krige -m 'lin(1)' -c x -z ash --nmax 2 --grid "1:$nodes:1" "$COAL"
        wc -c part.* | awk '$2 != "total" { if (!least || $1 < least) least = $1; if ($1 > most) most = $1 }
            END { exit !(most < 1.05 * least) }'
    done
}

@test "a missing, repeated, truncated, damaged or foreign shard is refused by name" {
    job=(krige -m "$COAL_MODEL" --grid 30)
    split 3 "${job[@]}" "$COAL"
    echo earlier >map.csv
    refused() { fails 1 "$1" spmerge "${@:2}" && [ ! -s stdout ] && fails 1 "$1" spmerge -o map.csv "${@:2}"; }
    refused 'is missing: 2/3' part.1 part.3
    cp part.1 again
    refused 'again: part 1/3 is repeated' part.* again
    size=$(wc -c <part.2)
    for kept in 0 5 64 70 300 $((size / 2)) $((size - 64)) $((size - 8)) $((size - 1)); do
        head -c $kept part.2 >short
        refused 'short: the shard is' part.1 short part.3
    done
    for at in 17 23 64 72 80 96 120 300 $((size / 2)) $((size - 20)) $((size - 1)); do
        cp part.2 flipped
        printf '\x55' | dd of=flipped bs=1 seek=$at conv=notrunc status=none
        cmp -s part.2 flipped || refused 'flipped: the shard is' part.1 flipped part.3
    done
    cat part.1 part.2 >both
    refused 'both: something follows' both part.3
    refused 'coalash.csv: this is not a shard' part.1 "$COAL" part.3
    refused 'absent: No such file' part.1 absent part.3
    sed '1s/shard 1/shard 2/' part.2 >newer
    refused 'newer: the shard has format version 2' part.1 newer part.3

    sed '2s/.$/9/' "$COAL" >edited.csv
    differ "$COAL" edited.csv
    "${job[@]}" --shard 1/3 edited.csv >other.data
    "${job[@]}" --shard 1/3 --nmax 9 "$COAL" >other.option
    "${job[@]}" --shard 1/3 --digits 4 "$COAL" >other.digits
    "${job[@]}" --shard 1/4 "$COAL" >other.count
    vgram --shard 1/3 "$COAL" >other.tool
    for other in other.*; do
        refused "$other: this shard" "$other" part.2 part.3
    done
    is earlier <map.csv
}

@test "seeds, model files and targets are part of the job, and file names and option order are not" {
    simpp -n 5 --window 0:1,0:1 --nsim 2 --seed 1 --shard 1/2 >a
    simpp -n 5 --window 0:1,0:1 --nsim 2 --seed 2 --shard 2/2 >b
    fails 1 'different job' spmerge a b
    printf 'model,psill,range\nexp,1,3\n' | tee one.model >same.model
    printf 'model,psill,range\nexp,1,4\n' >two.model
    printf 'x,y\n1,2\n3,4\n' >at.csv
    krige -M one.model --at at.csv --shard 1/2 "$COAL" >a
    krige -M two.model --at at.csv --shard 2/2 "$COAL" >b
    fails 1 'different job' spmerge a b
    sed s/4/5/ at.csv | krige -M one.model --at - --shard 2/2 "$COAL" >b
    fails 1 'different job' spmerge a b
    krige --shard 2/2 --at at.csv -M same.model <"$COAL" | silent spmerge <(cat a) - | line 3 | grep -q '^3,4,'
}

@test "the merge gives the shards' warnings again, once each" {
    printf 'x,y,z\n0,0,1\n1,0,2\n2,2,NA\n0,1,3\n' >data.csv
    split 3 krige -m 'lin(1)' --grid 4 data.csv
    warns 'part.1: data.csv: skipped 1 row' spmerge part.* >/dev/null
    [ "$(wc -l <stderr)" -eq 1 ]
}

@test "a mask over every target fails at the merge" {
    split 2 krige -m 'lin(1)' --grid 5 --window 'disc:500,500,1' "$COAL"
    fails 1 'every target is masked' spmerge part.*
    fails 1 'every target is masked' spmerge part.* --format asc
}

@test "a covariate grid counts by its content" {
    krige -m "$COAL_MODEL" --grid 0.2:17.2:1,0.2:24.2:1 -o one.asc "$COAL"
    cp one.asc two.asc
    vgram --covariates v --covariate-grid v=one.asc --shard 1/2 "$COAL" >a
    vgram --covariates v --covariate-grid v=two.asc --shard 2/2 "$COAL" >b
    spmerge a b | cmp - <(vgram --covariate-grid one.asc "$COAL")
}

@test "--list says which files are whole" {
    split 2 vgram "$COAL"
    head -c 200 part.2 >short
    warns 'short: the shard is truncated' spmerge --list part.1 short "$COAL" |
        pick part,parts,state,tool | is '1 2 whole vgram' '2 2 bad vgram' 'NA NA bad NA'
}

# task ID MIN MAX COUNT SHARD: which part a task of a Slurm array does.
task() {
    SLURM_ARRAY_TASK_ID=$1 SLURM_ARRAY_TASK_MIN=$2 SLURM_ARRAY_TASK_MAX=$3 SLURM_ARRAY_TASK_COUNT=$4 \
        vgram --shard "$5" "$COAL" -o task.part && spmerge --list task.part | pick part,parts
}

@test "--shard slurm: arrays from 0 and from 1, and a task that is submitted again" {
    task 0 0 3 4 slurm | is '1 4'
    task 3 0 3 4 slurm | is '4 4'
    task 3 1 4 4 slurm | is '3 4'
    task 2 2 2 1 slurm:0-3 | is '3 4'
    SPAT_ARRAY=1-4 task 2 2 2 1 slurm | is '2 4'
    for alone in 0 1 2; do
        fails 2 'name the original array' task $alone $alone $alone 1 slurm
    done
    fails 2 'name the original array' task 0 0 6 3 slurm
    fails 2 'is not in the array' task 7 7 7 1 slurm:0-3
    fails 2 'SLURM_ARRAY_TASK_ID is not set' env -u SLURM_ARRAY_TASK_ID vgram --shard slurm "$COAL"
}

@test "bad usage is refused" {
    for shard in 0/3 4/3 1 1/ 1/2x -1/2 1/0; do
        fails 2 '--shard takes I/N' vgram --shard "$shard" "$COAL"
    done
    fails 2 'at most 100000 shards' vgram --shard 1/100001 "$COAL"
    fails 2 'need one --seed' simpp -n 5 --window 0:1,0:1 --shard 1/2
    fails 2 'need one --seed' ppk --window 0:200,0:200 --nsim 9 --shard 1/2 "$DATA/longleaf.csv"
    fails 2 'need one --seed' xval -m "$COAL_MODEL" --folds 3 --shard 1/2 "$COAL"
    fails 2 'no shards' spmerge
    vgram --shard 1/1 "$COAL" >only
    fails 1 'this is a shard; pipe it in: spmerge only' vfit only
}

# The files were written by the first release, and every later one must read them.
@test "shards of format version 1 merge into the tables that are kept beside them" {
    for table in "$INPUTS"/shards-1/*.csv; do
        spmerge -q "${table%.csv}".[12] | cmp - "$table"
    done
}

@test "pptheta: simulations are shared out, and without them the groups" {
    simpp -m conepoisson -n 40 --nsim 3 --window disc:0,0,1 --seed 1 >caps.csv
    joins 3 pptheta --window disc:0,0,1 --sector 10,200 --nsim 9 --seed 1 -m conepoisson caps.csv
    joins 2 pptheta --window disc:0,0,1 --stat uniformity --nsim 9 --seed 1 caps.csv
    joins 4 pptheta --window disc:0,0,1 --nsim 9 --seed 1 --test caps.csv
    joins 2 pptheta --window disc:0,0,1 --stat arcs caps.csv
}
