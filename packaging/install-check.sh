#!/usr/bin/env bash
# Installs picamarc as a user would, and converts with both built-in profiles away from the source.
# Usage: install-check.sh [git|crates]
set -euo pipefail
cd "$(dirname "$0")/.."
export CARGO_TARGET_DIR=$PWD/target/install-check
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
mkdir "$scratch/source"

install_from_git() {
    # A repository of its own, so that changes which are not yet committed are checked too.
    tar --create --exclude target --exclude .git --exclude dist . | tar --extract --directory "$scratch/source"
    git -C "$scratch/source" init --quiet
    git -C "$scratch/source" add .
    git -C "$scratch/source" -c user.name=check -c user.email=check@localhost commit --quiet --message Check
    cargo install --quiet --locked --root "$scratch" --git "file://$scratch/source" picamarc
}

install_from_crates() {
    rm -rf "$CARGO_TARGET_DIR/package"
    cargo package --quiet --workspace --allow-dirty --no-verify
    for crate in "$CARGO_TARGET_DIR"/package/*.crate; do
        tar --extract --gzip --file "$crate" --directory "$scratch/source"
    done
    local libraries=() folder
    for folder in "$scratch"/source/picamarc-[a-z]*; do
        libraries+=(--config "patch.crates-io.$(basename "${folder%-*}").path='$folder'")
    done
    cargo install --quiet --root "$scratch" "${libraries[@]}" --path "$scratch"/source/picamarc-[0-9]*
}

"install_from_${1:-git}"
rm -rf "$scratch/source"
cd "$scratch"
for profile in dnb k10plus; do
    printf '0500 Aa\n4000 Wolkenkunde\n' | bin/picamarc convert --profile "$profile" --to mrk --quiet >record.mrk
    grep --quiet '^=245 .*aWolkenkunde$' record.mrk
done
echo "The installed binary converts with both profiles."
