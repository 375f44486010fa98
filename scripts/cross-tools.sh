# The pinned toolchains that build qasp for other platforms. They come from conda-forge, into .tools/.

# Rebuilding the standard library is unstable Rust, so its version is fixed.
cross_rust=1.93.1

# Installs the packages into .tools/$1, unless just these are there already.
use_conda_prefix() {
  local prefix=$tools/$1 packages="${*:2}"
  [ "$(cat "$prefix/ready" 2>/dev/null)" != "$packages" ] || return 0
  has micromamba || fail "micromamba is not on PATH, and it fetches the toolchain: https://mamba.readthedocs.io"
  echo "Fetching $packages into $prefix" >&2
  rm -rf "$prefix"
  micromamba create --quiet --yes --root-prefix "$tools/conda" --prefix "$prefix" \
    --override-channels --channel conda-forge "${@:2}"
  echo "$packages" >"$prefix/ready"
}

# Runs the cargo of the toolchain in .tools/$1. It is not the machine's Rust, so it builds in a folder of its own.
cross_cargo() {
  local prefix=$tools/$1
  (
    cd "$root"
    export PATH=$PATH:$prefix/bin RUSTC=$prefix/bin/rustc RUSTC_BOOTSTRAP=1 CARGO_TARGET_DIR=${cross_folder:-$root/target/cross}
    "$prefix/bin/cargo" "$2" --release --locked "${@:3}"
  )
}

use_emscripten() {
  emscripten=$tools/wasm/toolchain/lib/emscripten-4.0.9
  use_conda_prefix wasm/toolchain rust=$cross_rust rust-src=$cross_rust \
    rust-std-wasm32-unknown-emscripten=$cross_rust emscripten=4.0.9
  # The Binaryen that comes with Emscripten is too old for it.
  use_conda_prefix wasm/binaryen binaryen=121
  export EM_BINARYEN_ROOT=$tools/wasm/binaryen
}

# As root it installs those that are missing.
use_debian_packages() {
  local missing=() name
  has dpkg-query || fail "this needs Debian or Ubuntu, with these packages: $*"
  for name in "$@"; do
    [ "$(dpkg-query --show --showformat='${db:Status-Status}' "$name" 2>/dev/null)" = installed ] || missing+=("$name")
  done
  [ ${#missing[@]} != 0 ] || return 0
  [ "$(id -u)" = 0 ] || fail "some packages are missing: sudo apt-get install ${missing[*]}"
  apt-get update -qq
  DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}
