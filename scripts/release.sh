#!/usr/bin/env bash
# Builds what a release ships, on Linux, into dist/. It tries each file away from the checkout, and publishes nothing.
#
# Usage: scripts/release.sh [command] [wheel] [c]    with no word, all three
#
# ARCH=aarch64 builds for ARM on another machine, and tries the files under qemu. That needs Rust's library for ARM and
# the packages of `.ci/run tools`; PYTHON must run an interpreter for ARM, as `qemu-aarch64 DIR/bin/python` does.
set -euo pipefail
cd "$(dirname "$0")/.."

checkout=$PWD
dist=$checkout/dist
export CARGO_TARGET_DIR=$checkout/target/release-build
version=$(cargo pkgid | sed 's/.*[#@]//')
arch=${ARCH:-$(uname -m)}
machine=$arch-unknown-linux-gnu
read -ra python <<< "${PYTHON:-python3}"
cc=cc
emulator=()
if [[ $arch != "$(uname -m)" ]]; then
    cc=$arch-linux-gnu-gcc
    emulator=("qemu-$arch" -L "/usr/$arch-linux-gnu")
fi
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

# zig links against glibc 2.17, which manylinux2014 names, whatever this machine has.
install_tools() {
    python3 -m venv "$CARGO_TARGET_DIR/venv"
    export PATH=$CARGO_TARGET_DIR/venv/bin:$PATH
    pip install --quiet -r packaging/requirements.txt
}

# Fails unless this command scores a known pair.
try_command() {
    printf '>a\nKITTEN\n>a\nSITTING\n' | "$@" pairs - --columns distance --no-header | diff - <(echo 3)
}

# The command is built from the crate, which shows that the crate lacks no file.
release_command() {
    local name=pairlane-$version
    cargo package --locked --no-verify
    cp "$CARGO_TARGET_DIR/package/$name.crate" "$dist"
    tar -xf "$dist/$name.crate" -C "$scratch"
    cd "$scratch/$name"
    RUSTFLAGS="-Ctarget-feature=+crt-static -Cstrip=symbols -Clinker=$cc" \
        cargo install --locked --path . --target "$machine" --root .
    try_command "${emulator[@]}" bin/pairlane
    tar -czf "$dist/$name-$machine.tar.gz" README.md LICENSE-* -C bin pairlane
}

# `--sdist` builds the wheel from the sdist, which shows the same of it.
release_wheel() {
    maturin build --locked --release --sdist --zig --compatibility manylinux2014 --target "$machine" --out "$dist"
    cd "$scratch"
    pip install --quiet --no-deps --target site --platform "manylinux2014_$arch" "$dist/pairlane-$version"-*"$arch".whl
    export PYTHONPATH=$scratch/site
    try_command "${python[@]}" site/bin/pairlane
    "${python[@]}" -c 'import pairlane; assert pairlane.distance("KITTEN", "SITTING") == 3'
}

release_c() {
    local name=libpairlane-$version flags
    cargo zigbuild --locked --release -p pairlane-c --target "$machine.2.17"
    install -D -m 644 -t "$scratch/$name" LICENSE-*
    install -D -m 644 -t "$scratch/$name/include" capi/include/pairlane.h
    install -D -m 644 -t "$scratch/$name/lib" "$CARGO_TARGET_DIR/$machine"/release/libpairlane.{a,so}
    sed "s/@VERSION@/$version/" packaging/pairlane.pc.in | install -D -m 644 /dev/stdin "$scratch/$name/lib/pkgconfig/pairlane.pc"
    tar -czf "$dist/$name-$machine.tar.gz" -C "$scratch" "$name"
    cd "$scratch"
    read -ra flags <<< "$(PKG_CONFIG_PATH=$name/lib/pkgconfig pkg-config --cflags --libs pairlane)"
    "$cc" "$checkout/capi/examples/align.c" "${flags[@]}" -o align
    LD_LIBRARY_PATH=$name/lib "${emulator[@]}" ./align | grep -x 'distance 3'
}

(($#)) || set -- command wheel c
mkdir -p "$dist"
install_tools
for part in "$@"; do
    ("release_$part")
done
ls -l "$dist"
