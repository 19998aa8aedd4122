#!/bin/sh
# Installs system packages through apt or Homebrew, saying so first. Fails, saying why, if it cannot.
# Usage: install-packages.sh PACKAGE...
set -eu

has() { command -v "$1" >/dev/null 2>&1; }

if has apt-get; then
    if [ "$(id -u)" -eq 0 ]; then
        as_root=""
    elif has sudo && { [ -t 0 ] || sudo -n true 2>/dev/null; }; then
        as_root="sudo"
    else
        echo "Cannot install $*: apt-get needs root, and sudo is missing or wants a password." >&2
        exit 1
    fi
    echo "Installing $* with ${as_root:+sudo }apt-get." >&2
    # One unreachable source fails the update, and the lists may still have what we need.
    $as_root apt-get update -qq >&2 || true
    $as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "$@" >&2
elif has brew; then
    echo "Installing $* with Homebrew." >&2
    brew install "$@" >&2
else
    echo "Cannot install $*: there is neither apt-get nor brew." >&2
    exit 1
fi
