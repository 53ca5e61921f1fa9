#!/usr/bin/env bash
# Installs what the virtual bench needs on Debian, builds the firmware and the executables, and runs the tests
# that need them. Further arguments go to the test programs: a filter, say.
set -euo pipefail
cd "$(dirname "$0")/../.."

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

# The firmware's build may need the package lists too.
if command -v apt-get >/dev/null; then
    if ! pkg-config --exists libsigrok 2>/dev/null; then
        as_root apt-get -qq update
        as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq install --no-install-recommends gcc pkg-config libsigrok-dev
    elif [ -z "$(apt-cache search --names-only '^rust-web-src$')" ]; then
        as_root apt-get -qq update
    fi
fi

rigs/firmware/build.sh
# One command, so that there is one set of features and nothing is compiled twice. The `rig` test brings `lcdconform`.
cargo test --locked --workspace --test rig --test helper --test end_to_end --bin lcdconform-sigrok -- "$@"
