#!/usr/bin/env bash
# Builds the release archive for a Linux bench PC, and prints its path.
#
# usage: packaging/archive.sh [FOLDER]    (default: target/dist)
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
mkdir -p "${1:-$root/target/dist}"
out=$(cd "${1:-$root/target/dist}" && pwd)
cd "$root"

if ! pkg-config --exists libsigrok; then
    echo "error: lcdconform-sigrok needs libsigrok: on Debian, \`apt-get install pkg-config libsigrok-dev\`" >&2
    exit 1
fi
built=${CARGO_TARGET_DIR:-target}
# Built together, they share their dependencies with a plain release build.
cargo build --release --locked --target-dir "$built" --package lcdconform --package lcdconform-sigrok >&2
rigs/firmware/build.sh >&2

lcdconform=$built/release/lcdconform
name=lcdconform-$("$lcdconform" --version | cut -d ' ' -f 2)-$(rustc -vV | sed -n 's/^host: //p')
staging=$(mktemp -d)
trap 'rm -rf "$staging"' EXIT
top=$staging/$name

# The layout is that of /usr/local, where `rig flash` and the shells look.
generate() {
    mkdir -p "$(dirname "$top/$1")"
    "$lcdconform" generate "${@:2}" > "$top/$1"
}
install -Dm755 -t "$top/bin" "$lcdconform" "$built/release/lcdconform-sigrok"
install -Dm644 -t "$top/share/lcdconform" target/firmware/lcdconform-firmware.{elf,uf2}
install -Dm644 -t "$top/lib/udev/rules.d" packaging/70-lcdconform.rules
generate share/bash-completion/completions/lcdconform completions bash
generate share/zsh/site-functions/_lcdconform completions zsh
generate share/fish/vendor_completions.d/lcdconform.fish completions fish
generate share/man/man1/lcdconform.1 man
mkdir -p "$top/share/doc/lcdconform"
shopt -s nullglob
cp -R docs README* LICENSE* "$top/share/doc/lcdconform"
cp rigs/sigrok/LICENSE "$top/share/doc/lcdconform/LICENSE-lcdconform-sigrok"

# The same files give the same archive, whoever builds it.
tar --create --directory "$staging" --sort=name --owner=0 --group=0 --numeric-owner --mode=u=rwX,go=rX \
    --mtime="@${SOURCE_DATE_EPOCH:-$(git log -1 --format=%ct 2>/dev/null || date +%s)}" "$name" |
    gzip --no-name > "$staging/$name.tar.gz"
mv "$staging/$name.tar.gz" "$out"
(cd "$out" && sha256sum "$name.tar.gz" > "$name.tar.gz.sha256")
echo "$out/$name.tar.gz"
