#!/bin/sh
# Usage, in the package's folder: build-engine.sh [RUST_TARGET]
# Builds src/libminsum_r.a. MINSUM_PROFILE=dev makes a slow library quickly.
set -eu
. tools/find-rust.sh
cd src/rust

target=${1:-}
profile=${MINSUM_PROFILE:-release}
build=${CARGO_TARGET_DIR:-target}
set -- --locked --lib --profile "$profile" --target-dir "$build" ${target:+--target "$target"}

# The tarball has every crate. As CRAN asks, it builds with no network and two jobs, and leaves nothing behind.
if [ -f vendor.tar.xz ]; then
  trap 'rm -rf vendor cargo-home target' EXIT
  tar -xJf vendor.tar.xz
  export CARGO_HOME="$PWD/cargo-home"
  set -- "$@" --offline --jobs 2 \
    --config "source.crates-io.replace-with='vendored'" --config "source.vendored.directory='vendor'"
fi

cargo build "$@"
[ "$profile" != dev ] || profile=debug
cp "$build/$target/$profile/libminsum_r.a" ..
