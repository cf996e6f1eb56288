name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  ci:
    runs-on: ubuntu-latest
    # The formatting and lint rules are those of Debian 12's clang 14.
    container:
      image: debian:12
      options: --hostname localhost # so that the Slurm test's daemons listen on loopback
    timeout-minutes: 30
    steps:
      - name: Install git, without which the checkout has no history
        run: apt-get update && apt-get install -y --no-install-recommends ca-certificates git
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # for the released commits, and the one that the timing gate's baseline names
      - name: Run CI
        run: |
          git config --global --add safe.directory "$GITHUB_WORKSPACE"
          bash .ci/run
      - name: Show the timing gate's summary
        if: always()
        run: if [ -f build/gate/summary.md ]; then cat build/gate/summary.md >>"$GITHUB_STEP_SUMMARY"; fi
