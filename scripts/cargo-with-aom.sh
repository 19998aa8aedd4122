#!/bin/sh
# Compiles silverleaf with libaom, installing its build tools first; failing that, with ravif. Then
# runs the binary or the tests. Both use the dev profile, so that they share all that is compiled.
# Usage: cargo-with-aom.sh run|test [ARGUMENT...]
set -eu

command=$1
shift

has() { command -v "$1" >/dev/null 2>&1; }

# There are no example programs. Asking for them makes Cargo give each dependency the features that
# the tests need too, so that it is not compiled a second time for those.
build() { cargo build --locked --bins --examples --features "$1"; }

if ! has cargo; then
    echo "Rust is not installed. Get it from https://rustup.rs and run this again." >&2
    exit 1
fi

missing=""
for tool in cmake nasm; do
    has "$tool" || missing="$missing $tool"
done
# libaom's build also probes for a C++ compiler, which Homebrew's machines have already.
if has apt-get && ! has c++; then
    missing="$missing g++"
fi

features=""
# shellcheck disable=SC2086 # $missing is a list of words.
if [ -n "$missing" ] && ! sh "$(dirname "$0")/install-packages.sh" $missing; then
    echo "libaom cannot be built without$missing. Going on with ravif, a slower AVIF encoder." >&2
elif build aom; then
    features=aom
else
    echo "The build with libaom failed, as shown above. Going on with ravif, a slower AVIF encoder." >&2
fi

if [ "$command" = test ]; then
    exec cargo test --locked --features "$features" "$@"
fi

[ -n "$features" ] || build ""
target=$(cargo metadata --locked --no-deps --format-version 1 | sed 's/.*"target_directory":"\([^"]*\)".*/\1/')
exec "$target/debug/silverleaf" "$@"
