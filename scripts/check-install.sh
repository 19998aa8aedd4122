#!/bin/sh
# Installs the last commit from its packages and from Git, and starts and builds a site with each.
# It uses the dev profile, so that CARGO_TARGET_DIR can supply the compiled dependencies.
set -eu

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

git clone --quiet "$checkout" source
# A checkout may be on no branch, and Cargo needs one.
git -C source checkout --quiet -B installed
cargo package --workspace --locked --no-verify --quiet --manifest-path source/Cargo.toml --target-dir packed
for package in packed/package/*.crate; do
    tar -xzf "$package"
done

# The inner crates come from their packages too, in the place of a registry.
echo '[patch.crates-io]' >patches.toml
for folder in silverleaf-[a-z]*/; do
    echo "${folder%-*} = { path = \"$scratch/$folder\" }" >>patches.toml
done
cargo install --locked --debug --config "$scratch/patches.toml" --root from-package --path silverleaf-[0-9]*/
cargo install --locked --debug --root from-git --git "file://$scratch/source" --branch installed silverleaf
rm -rf source silverleaf-*/

for root in from-package from-git; do
    "$root/bin/silverleaf" init "$root/site"
    "$root/bin/silverleaf" build --strict --root "$root/site"
    grep -q '</html>' "$root/site/public/index.html"
done
