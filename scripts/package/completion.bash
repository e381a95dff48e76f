# Bash completion for the spatial tools. It needs bash alone: source this file.

# _spatial_complete OPTION...: each is a flag, or NAME= followed by FILE, a|b|c or nothing.
_spatial_complete() {
    local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]}
    local kept='' offer=FILE entry choices

    # Bash splits --name=value in three, unless = has been taken out of COMP_WORDBREAKS.
    if [[ $word == = ]]; then
        word=''
    elif [[ $option == = ]]; then
        option=${COMP_WORDS[COMP_CWORD - 2]}
    elif [[ $word == --*=* ]]; then
        option=${word%%=*} kept=${word%%=*}= word=${word#*=}
    fi

    if [[ $word == -* ]]; then
        printf -v offer '%s|' "${@%%=*}"
    fi
    for entry; do
        if [[ $entry == "$option="* ]]; then offer=${entry#*=}; fi
    done

    COMPREPLY=()
    if [[ $offer == FILE ]]; then
        # Readline's own search takes over for a quoted name that compgen does not find.
        compopt -o filenames -o default 2>/dev/null
        mapfile -t COMPREPLY < <(compgen -f -P "$kept" -- "$word")
        return 0
    fi
    IFS='|' read -ra choices <<<"$offer"
    for entry in "${choices[@]}"; do
        if [[ $entry == "$word"* ]]; then COMPREPLY+=("$kept$entry"); fi
    done
}
