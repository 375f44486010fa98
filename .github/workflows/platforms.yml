# Builds for other systems on Linux, and tests there as far as emulators can.
name: Platforms

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    strategy:
      fail-fast: false
      matrix:
        system: [windows, arm, manylinux, macos]
    runs-on: ubuntu-24.04
    # Debian, as root, is where the script installs what it needs.
    container:
      image: rust:1.95-bookworm
      # Running Arm programs takes a user namespace and a mount, which a plain container is not allowed.
      options: ${{ matrix.system == 'arm' && '--privileged' || '' }}
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: mamba-org/setup-micromamba@v2
      - run: scripts/cross ${{ matrix.system }}
