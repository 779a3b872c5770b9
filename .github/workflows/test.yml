# This workflow has never run. It is the first to use macOS, Windows and the official downloads.
name: Test and package

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  desktop:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-24.04, macos-latest, windows-latest]
    runs-on: ${{ matrix.system }}
    timeout-minutes: 60
    env:
      # Nothing is signed.
      CSC_IDENTITY_AUTO_DISCOVERY: "false"
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
          cache: npm
      - name: Install a display and Electron's libraries
        if: runner.os == 'Linux'
        run: |
          sudo apt-get update
          sudo apt-get install -y xvfb xauth fontconfig fonts-dejavu-core libgtk-3-0t64 libnss3 libgbm1 libasound2t64
      - run: npm run setup
      - name: Let Chromium's sandbox start, since Ubuntu denies it user namespaces
        if: runner.os == 'Linux'
        run: |
          sudo chown root:root ~/.cache/docent-runtimes/electron-*/chrome-sandbox
          sudo chmod 4755 ~/.cache/docent-runtimes/electron-*/chrome-sandbox
      - run: npm run lint
      - run: npm run lint:layout
      - run: npm run lint:unused
      - run: npm run typecheck
      - run: npm test
      - run: npm run package
      - uses: actions/upload-artifact@v4
        with:
          name: docent-${{ matrix.system }}
          if-no-files-found: error
          path: |
            dist/*.deb
            dist/*.tar.gz
            dist/*.AppImage
            dist/*.dmg
            dist/*.zip
            dist/*.exe
      - uses: actions/upload-artifact@v4
        if: failure()
        with:
          name: test-results-${{ matrix.system }}
          path: test-results
