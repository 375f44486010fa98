# The other programs that some tests drive. Each `use_` function makes one available, or fails.

venv=$tools/venv
code_server=$tools/code-server
maturin=maturin==1.16.0
pytest=pytest==9.2.0

use_python_package() {
  [ -x "$venv/bin/pip" ] || python3 -m venv "$venv" || return
  "$venv/bin/pip" install --quiet --disable-pip-version-check --only-binary :all: "$@"
}

use_conda_package() {
  local prefix=$tools/$1-$2
  [ -e "$prefix/ready" ] && return
  rm -rf "$prefix"
  micromamba create --quiet --yes --root-prefix "$tools/conda" --prefix "$prefix" \
    --override-channels --channel conda-forge "$1=$2" && touch "$prefix/ready"
}

# Neovim's interface to lenses changed in 0.12, so both sides are tested.
use_terminal_editors() {
  local old_neovim=0.11.6 neovim=0.12.2 helix=25.07.1
  use_conda_package nvim $old_neovim && use_conda_package nvim $neovim && use_conda_package helix $helix || return
  export QASP_TEST_NVIM=$tools/nvim-$old_neovim/bin/nvim:$tools/nvim-$neovim/bin/nvim
  export QASP_TEST_HX=$tools/helix-$helix/bin/hx
}

has_eglot() {
  has emacs && emacs --batch -f package-initialize --eval "(require 'eglot)" 2>/dev/null
}

# code-server is real VS Code, served to a browser. It needs a Node.js of its own.
use_code_server() {
  local version=4.139.1 node
  [ "$(uname -s)" = Linux ] || return
  node=node-linux-$(node -p process.arch)
  if [ ! -e "$code_server/ready-$version" ]; then
    echo "Fetching code-server (1 GB) into $code_server"
    rm -rf "$code_server" && mkdir -p "$code_server" || return
    npm install --prefix "$code_server" --save-exact --ignore-scripts --loglevel error \
      "code-server@$version" "$node@24.24.0" || return
    (
      export PATH=$code_server/node_modules/$node/bin:$PATH npm_config_nodedir=$code_server/node_modules/$node
      # Its lock file does not pass `npm ci`.
      cd "$code_server/node_modules/code-server/lib/vscode" &&
        npm install --omit=dev --ignore-scripts --loglevel error &&
        npm rebuild @vscode/spdlog @vscode/native-watchdog
    ) || return
    touch "$code_server/ready-$version"
  fi
}

use_chromium() {
  CHROMIUM=${CHROMIUM:-$(command -v chromium || command -v chromium-browser || command -v google-chrome)} &&
    export CHROMIUM
}

# Runs a command with no network but loopback, where the machine allows that.
offline() {
  if has ip && unshare --net true 2>/dev/null; then
    unshare --net bash -c 'ip link set lo up && exec "$@"' offline "$@"
  else
    "$@"
  fi
}
