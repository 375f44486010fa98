# Builds and tests the WebAssembly build, the playground and the universal extension. On main it then publishes the
# playground, once the repository's Pages source is set to "GitHub Actions".
name: Web

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - uses: mamba-org/setup-micromamba@v2
      - uses: actions/cache@v4
        with:
          path: |
            .tools/wasm
            target/cross
          key: wasm-${{ hashFiles('Cargo.lock', 'scripts/build-wasm', 'scripts/cross-*') }}
      - run: CHROMIUM=$(command -v google-chrome) scripts/test-web
      - uses: actions/upload-pages-artifact@v3
        with:
          path: editors/web/dist/site

  publish:
    if: github.ref == 'refs/heads/main'
    needs: build
    runs-on: ubuntu-24.04
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v4
