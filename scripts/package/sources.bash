# What belongs to a release, whether this is a checkout, an unpacked tarball or a plain copy.

in_checkout() { [[ -e .git ]] && git rev-parse HEAD &>/dev/null; }

# A tarball carries its list, so that what is later built in it is not taken for source.
source_files() {
    if in_checkout; then
        git -c core.quotePath=false ls-files
    elif [[ -f .manifest ]]; then
        cat .manifest
    else
        find . \( -path ./build -o -path ./.git \) -prune -o ! -type d -printf '%P\n'
    fi | LC_ALL=C sort
}

# In seconds. Every file of a tarball has this time.
source_date() {
    if [[ -n ${SOURCE_DATE_EPOCH:-} ]]; then
        echo "$SOURCE_DATE_EPOCH"
    elif in_checkout; then
        git log -1 --no-show-signature --format=%ct
    else
        stat -c %Y LICENSE
    fi
}
