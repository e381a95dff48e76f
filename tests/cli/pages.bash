# Runs the examples of the manual.

# The lines between .EX and .EE, without roff's escapes, and with continued commands joined.
examples() { # PAGE
    sed -n '/^\.EX$/,/^\.EE$/{/^\./d;p;}' "$1" |
        sed "s/\\\\-/-/g; s/\\\\(aq/'/g" |
        sed -e ':join' -e '/\\e$/{N;s/\\e\n *//;b join' -e '}'
}

run_example() { # COMMAND SHOWN
    echo "example: $1"
    bash -e -o pipefail -c "$1" >printed
    [[ -z $2 ]] || diff <(printf '%s' "$2") printed
}

# Runs each line that starts with "$ ", and compares what it prints with the lines below it.
run_page() { # PAGE
    local command='' shown='' line
    while IFS= read -r line; do
        if [[ $line != '$ '* ]]; then
            shown+=$line$'\n'
            continue
        fi
        [[ -z $command ]] || run_example "$command" "$shown" </dev/null
        command=${line#'$ '} shown=''
    done < <(examples "$1")
    [ -n "$command" ]
    run_example "$command" "$shown"
}
