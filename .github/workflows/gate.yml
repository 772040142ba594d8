# Measures a pull request together with its base, and puts the verdict in the run's summary.
name: Performance gate
on: pull_request
permissions:
  contents: read
jobs:
  gate:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
      - name: Build the harness
        # The gate builds revisions in this folder, so they reuse these dependencies.
        run: |
          cargo build --release --locked --target-dir .git/bddlab-target
          cp .git/bddlab-target/release/bddlab "$RUNNER_TEMP/bddlab"
      - name: Gate
        env:
          BASE: ${{ github.event.pull_request.base.sha }}
        shell: bash
        run: |
          "$RUNNER_TEMP/bddlab" gate --base "$BASE" --head HEAD --markdown | tee -a "$GITHUB_STEP_SUMMARY"
