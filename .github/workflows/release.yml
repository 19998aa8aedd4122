# Pushing a tag such as v0.1.0 makes a draft release with a binary for each system.
name: Release
on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - name: The tag is the package's version
        run: grep -qxF "version = \"${GITHUB_REF_NAME#v}\"" Cargo.toml
      - run: rustup update stable && rustup default stable
      - run: make test
      - run: cargo test --locked --features aom --test site -- --ignored licences

  build:
    needs: check
    strategy:
      fail-fast: false
      matrix:
        include:
          # An old system, so that the binary also runs with an old C library.
          - {name: linux-x86_64, os: ubuntu-22.04}
          - {name: linux-aarch64, os: ubuntu-22.04-arm}
          - {name: macos-aarch64, os: macos-latest}
          - {name: windows-x86_64, os: windows-latest, suffix: .exe}
    runs-on: ${{ matrix.os }}
    steps:
      # The built-in theme's bytes decide the names of its files.
      - run: git config --global core.autocrlf false
      - uses: actions/checkout@v4
      - run: rustup update stable && rustup default stable
      - if: runner.os != 'Windows'
        run: sh scripts/install-packages.sh nasm
      - if: runner.os == 'Windows'
        run: |
          choco install nasm --no-progress -y
          echo 'C:\Program Files\NASM' >> "$GITHUB_PATH"
      - run: cargo build --locked --profile dist --features aom
      - run: sh scripts/pack-release.sh "target/dist/silverleaf${{ matrix.suffix }}" "silverleaf-$GITHUB_REF_NAME-${{ matrix.name }}"
      - uses: actions/upload-artifact@v4
        with:
          name: ${{ matrix.name }}
          path: silverleaf-*.tar.gz
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          merge-multiple: true
      - run: sha256sum silverleaf-*.tar.gz > SHA256SUMS
      - run: gh release create "$GITHUB_REF_NAME" --draft --generate-notes --repo "$GITHUB_REPOSITORY" silverleaf-*.tar.gz SHA256SUMS
        env:
          GH_TOKEN: ${{ github.token }}
