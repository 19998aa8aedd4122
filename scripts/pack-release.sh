#!/bin/sh
# Tries a binary, and packs it with its manual and the licences of all that is in it, as NAME.tar.gz.
# Usage: pack-release.sh BINARY NAME
set -eu

binary=$1
name=$2
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$binary" --version | grep -q libaom
"$binary" init "$scratch/site"
"$binary" build --strict --root "$scratch/site"
"$binary" build --strict --out "$scratch/demo" --cache-dir "$scratch/cache"

folder="$scratch/$name"
"$binary" man "$folder/man"
cp -R "$binary" README.md LICENSE-MIT LICENSE-APACHE docs examples themes "$folder"
cargo vendor --locked --quiet --versioned-dirs "$scratch/crates" >/dev/null
(
    cd "$scratch/crates"
    echo "The source of each crate is at https://crates.io/crates/NAME."
    find . -type f \( -iname 'licen[cs]e*' -o -iname 'copying*' -o -iname 'notice*' -o -name PATENTS -o -name README.ijg \) \
        ! -name '*.rs' -print0 | sort -z | xargs -0 tail -n +1
) >"$folder/THIRD-PARTY-LICENSES.txt"
tar -czf "$name.tar.gz" -C "$scratch" "$name"
