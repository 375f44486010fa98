# A tag such as v0.1.0 gives a draft release with a wheel, a binary and a .vsix for each platform,
# and the universal .vsix.
# Run by hand, the workflow only builds them.
name: Release

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { platform: linux-x64, os: ubuntu-24.04 }
          - { platform: linux-arm64, os: ubuntu-24.04-arm }
          - { platform: darwin-x64, os: macos-26-intel }
          - { platform: darwin-arm64, os: macos-26 }
          - { platform: win32-x64, os: windows-2025 }
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    env:
      NAME: qasp-${{ matrix.platform }}
      # Without it, the C++ would need the macOS of the runner.
      MACOSX_DEPLOYMENT_TARGET: "11.0"
      BINARY: built/qasp${{ matrix.platform == 'win32-x64' && '.exe' || '' }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: actions/setup-python@v6
        with:
          python-version: "3.13"

      # CaDiCaL does not compile with MSVC. MinGW's libraries are linked in, since users do not have them.
      - name: Build with MinGW
        if: runner.os == 'Windows'
        run: |
          echo 'TOOLCHAIN=stable-x86_64-pc-windows-gnu' >> "$GITHUB_ENV"
          echo 'CXXSTDLIB=static:-bundle=stdc++' >> "$GITHUB_ENV"
          echo 'RUSTFLAGS=-C link-arg=-static' >> "$GITHUB_ENV"

      # A binary needs the C library that it was built with, or a later one. So Linux builds in a container with an old one.
      - name: Build the wheel
        uses: PyO3/maturin-action@v1
        with:
          args: --release --out dist
          manylinux: "2_28"
          rust-toolchain: ${{ env.TOOLCHAIN || 'stable' }}
          target: ${{ runner.os == 'Windows' && 'x86_64-pc-windows-gnu' || '' }}

      - name: Take the binary from the wheel, and check the package
        run: |
          sudo chown -R "$(id -u)" dist 2>/dev/null || true
          python -m pip install dist/*.whl pytest
          python -m pytest python/tests
          mkdir built
          python -c 'import qasp, shutil; shutil.copy(qasp.executable(), "built")'

      - name: Check that the binary solves the examples, with no library from PATH
        run: PATH= "./$BINARY" test examples

      - name: Check that the tag names this version
        if: github.ref_type == 'tag'
        run: test "$($BINARY --version)" = "qasp ${GITHUB_REF_NAME#v}"

      - name: Package the extension
        working-directory: editors/vscode
        run: npm ci --ignore-scripts && npm run package -- ../../$BINARY

      - name: Package the binary
        run: |
          mkdir -p "dist/$NAME"
          cp -R "$BINARY" README.md LICENSE THIRD-PARTY-NOTICES.md docs examples "dist/$NAME"
          cp "editors/vscode/$NAME.vsix" dist
          cd dist
          if [ "$RUNNER_OS" = Windows ]; then 7z a "$NAME.zip" "$NAME"; else tar czf "$NAME.tar.gz" "$NAME"; fi
          rm -r "$NAME"

      - uses: actions/upload-artifact@v4
        with:
          name: ${{ env.NAME }}
          path: dist
          if-no-files-found: error

  universal:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/package --universal
      - name: Package the command for Node.js
        run: |
          mkdir dist
          cp editors/vscode/qasp-universal.vsix dist
          tar czf dist/qasp-wasm.tar.gz -C editors/web/dist --transform 's/^wasm/qasp-wasm/' wasm
      - uses: actions/upload-artifact@v4
        with:
          name: qasp-universal
          path: dist
          if-no-files-found: error

  publish:
    if: github.ref_type == 'tag'
    needs: [build, universal]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum qasp-* > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --repo "$GITHUB_REPOSITORY" --draft --generate-notes qasp-* SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
