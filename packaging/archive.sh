#!/usr/bin/env bash
# Packs a binary with its man page, completions, tables, samples and manual into dist/.
set -euo pipefail
binary=$(realpath "$1")
cd "$(dirname "$0")/.."

name=$("$binary" --version | tr ' ' -)-$(rustc --print host-tuple)
stage=$(mktemp -d)
trap 'rm -rf "$stage"' EXIT
root=$stage/$name

put() {
    mkdir -p "$(dirname "$root/share/$1")"
    "$binary" "${@:2}" >"$root/share/$1"
}
put man/man1/picamarc.1 man
put bash-completion/completions/picamarc completions bash
put zsh/site-functions/_picamarc completions zsh
put fish/vendor_completions.d/picamarc.fish completions fish
put picamarc/table.schema.json mapping schema
mkdir -p "$root/bin" "$root/share/doc/picamarc"
cp "$binary" "$root/bin/"
cp -R mappings samples "$root/share/picamarc/"
cp -R README.md LICENSE-* docs "$root/share/doc/picamarc/"

mkdir -p dist
tar --create --gzip --file "dist/$name.tar.gz" --directory "$stage" --owner 0 --group 0 "$name"
echo "dist/$name.tar.gz"
