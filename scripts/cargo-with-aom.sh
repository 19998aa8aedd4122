#!/bin/sh
# Runs a cargo command with libaom, installing its build tools first; failing that, with ravif.
# Usage: cargo-with-aom.sh PROFILE COMMAND [ARGUMENT...]
set -eu

profile=$1
command=$2
shift 2

has() { command -v "$1" >/dev/null 2>&1; }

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
elif cargo build --locked --profile "$profile" --features aom; then
    features=aom
else
    echo "The build with libaom failed, as shown above. Going on with ravif, a slower AVIF encoder." >&2
fi

exec cargo "$command" --locked --profile "$profile" --features "$features" "$@"
