#!/usr/bin/env bats
# spsubmit, against the stand-ins in mock_slurm. scripts/slurm/test tries a real Slurm.

load helpers

submit() { MOCK=$BATS_TEST_TMPDIR PATH=$BATS_TEST_DIRNAME/mock_slurm:$PATH spsubmit "$@"; }

# The tasks of each array that was submitted.
arrays() { sed -n 's/.*--array=\([^ ]*\).*/\1/p' calls; }

# gives FILE COMMAND...: in three parts it writes what it writes alone.
gives() {
    submit -n 3 -o "$1" --wait -- "${@:2}" >/dev/null
    "$2" -o "whole.$1" "${@:3}"
    cmp -- "$1" "whole.$1"
}

@test "each tool gives its own bytes, in the format of FILE, and the parts are removed" {
    gives out.csv vgram --digits 17 "$COAL"
    gives out.asc krige -m "$COAL_MODEL" --grid 30 --column var "$COAL"
    gives out.asc krige -m "$COAL_MODEL" --grid 30 --format=tsv "$COAL"
    gives out.tsv xval -qm "$COAL_MODEL" --folds 3 --seed=1 -- "$COAL"
    gives out ppk --window 0:200,0:200 --nsim 9 --seed 1 "$DATA/longleaf.csv"
    gives out.csv simpp -n5 --window 0:1,0:1 --nsim 4 --seed 1
    [ -z "$(find . -name '*.parts')" ]
}

@test "sbatch's options reach both jobs, and the merge follows the array however it ends" {
    submit -n2 --time 5 --output=out.csv -p short -- vgram "$COAL" | is 2
    [ "$(grep -c -- '--time 5 -p short' calls)" -eq 2 ]
    line 2 <calls | grep -q -- --dependency=afterany:1
}

@test "a merge names the missing parts, and a second call redoes those and the damaged ones" {
    job=(-n 7 -o out.csv --wait -- krige -m "$COAL_MODEL" --grid 40 "$COAL")
    echo earlier >out.csv
    KILLED='2 3 7' fails 1 'missing parts: 2-3,7 of 7' submit "${job[@]}"
    is earlier <out.csv
    truncate -s 200 out.csv.parts/part-4.csv
    cp out.csv.parts/part-1.csv out.csv.parts/part-6.csv
    submit "${job[@]}"
    arrays | is 1-7 2-4,6-7
    "${job[@]:6}" | cmp - out.csv
}

@test "a task's error is in its log" {
    fails 1 'missing parts: 1-2 of 2' submit -n 2 -o out.csv --wait -- vgram -z absent "$COAL"
    grep -q absent out.csv.parts/task-2.log
}

@test "--keep keeps the parts, and whole parts are only merged" {
    submit -n 2 -o out.csv --keep -- vgram "$COAL"
    rm out.csv
    submit -n 2 -o out.csv -- vgram "$COAL"
    arrays | is 1-2
    vgram "$COAL" | cmp - out.csv
    [ ! -e out.csv.parts ]
}

@test "warnings outlive the parts" {
    printf 'x,y,z\n0,0,1\n1,0,2\n2,2,NA\n0,1,3\n' >data.csv
    warns 'skipped 1 row' submit -n 2 -o out.csv --wait -- krige -m 'lin(1)' --grid 4 data.csv
    grep -q 'skipped 1 row' out.csv.parts/merge.log
    [ ! -e out.csv.parts/part-1.csv ]
}

@test "parts of another command, or of inputs that have changed, are not used" {
    cp "$COAL" data.csv
    printf 'model,psill,range\nexp,1,3\n' >model
    printf 'x,y\n1,2\n3,4\n' >at.csv
    krige -m 'lin(1)' --grid 0:20:1,0:25:1 -o w.asc data.csv
    job=(-o out.csv --keep --wait -- krige -qMmodel --at=at.csv --covariate-grid w=w.asc data.csv)
    submit -n 2 "${job[@]}"
    for input in data.csv model at.csv w.asc; do
        touch -d yesterday $input
        warns 'has changed' submit -n 2 "${job[@]}"
    done
    warns 'has changed' submit -n 3 "${job[@]}"
    warns 'has changed' submit -n 3 "${job[@]}" --nmax 9
    arrays | is 1-2 1-2 1-2 1-2 1-2 1-3 1-3
}

@test "whole parts of different jobs are all done again" {
    submit -n 2 -o out.csv --keep -- vgram "$COAL"
    vgram --lags 3 --shard 2/2 -o out.csv.parts/part-2.csv "$COAL"
    submit -n 2 -o out.csv --wait -- vgram "$COAL"
    arrays | is 1-2 1-2
}

@test "nothing is submitted while an earlier job may be in the queue" {
    job=(-n 2 -o out.csv -- vgram "$COAL")
    QUEUED=1 submit "${job[@]}"
    fails 1 'scancel 1 2' submit "${job[@]}"
    fails 1 'scancel 1 2' submit "${job[@]}" --lags 3
    rm queue
    DOWN=1 fails 1 'cannot tell whether job 1 has ended' submit "${job[@]}"
    {
        flock 8
        fails 1 'another spsubmit' submit "${job[@]}"
    } 8>>out.csv.parts/lock
    arrays | is 1-2
    submit --wait "${job[@]}"
}

@test "a job that sbatch rejects is reported, and the work that was done is kept" {
    job=(-n 2 -o out.csv -- vgram "$COAL")
    REJECTED=task.sh fails 1 'did not take the task job' submit "${job[@]}"
    REJECTED=merge.sh fails 1 'did not take the merge job' submit "${job[@]}"
    submit --wait "${job[@]}"
    arrays | is 1-2
}

# shellcheck disable=SC2016 # nothing here may be expanded
@test "arguments, FILE and the current directory are only text" {
    text='a  b;$(touch x)`touch x`%j*'\'
    mkdir "$text"$'\n'
    cd "$text"$'\n'
    sed "1s/ash/$text/" "$COAL" >$'-in\n'
    gives "$text"$'"\\\n' xval -m 'lin(1)' -z "$text" --na '' --na $'"\r\né' --na -o --na - -- $'-in\n'
    [ -z "$(find "$BATS_TEST_TMPDIR" -name x)" ]
    cd "$BATS_TEST_TMPDIR"
    submit -n 2 -o 100%a.csv -- vgram "$COAL"
    grep -qF '/100%%a.csv.parts/task-%a.log' calls
}

@test "--dry-run prints what is left to submit, and changes nothing" {
    submit -n 3 -o out.csv --dry-run -- vgram "$COAL" | grep -c '^sbatch ' | is 2
    [ ! -e calls ]
    [ ! -e out.csv.parts ]
    KILLED=2 submit -n 3 -o out.csv -- vgram "$COAL"
    submit -n 3 -o out.csv --dry-run -- vgram "$COAL" | grep -o -- '--array=[^ ]*' | is --array=2
    submit -n 3 -o out.csv --dry-run -- vgram --lags 3 "$COAL"
    [ -e out.csv.parts/part-1.csv ]
}

@test "a command that cannot work as an array is refused at once" {
    refused() { fails "$1" "$2" submit -n 2 -o out.csv -- "${@:3}"; }
    refused 2 'would read stdin' vgram -z "$COAL"
    refused 2 'would read stdin' simpp -m 'thin(0.5)' --window 0:1,0:1 --seed 1
    printf 'model,term,estimate\nthin,p,0.5\n' >model
    refused 2 'would read stdin' simpp -M model --window 0:1,0:1 --seed 1
    for input in - /dev/stdin <(:); do
        refused 2 'save it to a file' vgram "$input"
        refused 2 'save it to a file' krige -M "$input" --grid 9 "$COAL"
    done
    refused 1 'absent: there is no such file' vgram absent
    for output in -ofile -qofile --output=file; do
        refused 2 "vgram's own -o" vgram "$output" "$COAL"
    done
    refused 2 'leave out --shard' vgram --shard 1/2 "$COAL"
    refused 2 'add, say, --seed' simpp -n 5 --window 0:1,0:1
    refused 2 'add, say, --seed' ppk --nsim 9 "$COAL"
    refused 2 'add, say, --seed' xval -m 'lin(1)' --folds 3 "$COAL"
    refused 2 'there is no option --lag' vgram --lag 3 "$COAL"
    refused 2 'vfit has no --shard' vfit "$COAL"
    refused 2 "no program 'absent'" absent
    [ ! -e calls ]
    [ ! -e out.csv.parts ]
}

@test "bad usage is refused" {
    submit --help | grep -q '^Usage: spsubmit'
    fails 2 'no command' submit -n 2 -o out.csv vgram "$COAL"
    fails 2 'no command' submit -n
    for parts in 0 -1 two 100001 ''; do
        fails 2 '-n takes' submit -n "$parts" -o out.csv -- vgram "$COAL"
    done
    for file in '' - . /dev/stdout; do
        fails 2 '-o takes' submit -n 2 -o "$file" -- vgram "$COAL"
    done
    fails 1 'no such folder' submit -n 2 -o absent/out.csv -- vgram "$COAL"
    fails 2 'leave out --array' submit -n 2 -o out.csv --array 1-2 -- vgram "$COAL"
}

@test "spmerge is found beside the tool or on PATH, and a missing sbatch is reported" {
    mkdir bin
    ln -s "$(command -v bash)" "$(command -v vgram)" bin
    alone=(env PATH="$PWD/bin" "$(command -v spsubmit)" -n 2 -o out.csv --)
    fails 1 'spmerge is neither' "${alone[@]}" vgram "$COAL"
    fails 1 'there is no sbatch' "${alone[@]}" "$(command -v vgram)" "$COAL"
    gives out.csv bin/vgram "$COAL"
}
