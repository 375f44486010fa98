# Shared by the scripts in this folder. Tools that a machine lacks go into .tools/, never outside the project.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
tools=$root/.tools
# An independent suite that judges the binary from outside, if it is checked out beside the project.
conformance=$root/../shared/conformance
binary=${CARGO_TARGET_DIR:-$root/target}/release/qasp
[[ $OSTYPE != msys* && $OSTYPE != cygwin* ]] || binary+=.exe

has() { command -v "$1" >/dev/null; }

fail() {
  echo "error: $*" >&2
  exit 1
}

# clingo and CaDiCaL are compiled from source.
prepare_build() {
  has cargo || fail "cargo is not on PATH. Install Rust: https://rustup.rs"
  has "${CXX:-c++}" || fail "there is no C++ compiler. Install g++ or clang, or name one in CXX."
}

# Every command takes the same profile and packages, so that they share one build of clingo.
cargo_release() {
  (cd "$root" && cargo "$1" --release --workspace --locked "${@:2}")
}

build_server() {
  prepare_build
  [ -e "$binary" ] || echo "The first build compiles clingo, which takes a few minutes." >&2
  cargo_release build "$@"
}

install_extension_packages() { install_npm_packages "$root/editors/vscode"; }

install_web_packages() { install_npm_packages "$root/editors/web"; }

install_npm_packages() {
  local folder=$1
  has npm || fail "npm is not on PATH. Install Node.js 20 or later."
  if [ ! "$folder/node_modules/.package-lock.json" -nt "$folder/package-lock.json" ]; then
    (cd "$folder" && npm ci --ignore-scripts)
  fi
}
