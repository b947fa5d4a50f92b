name: gaitrig
on: [push, pull_request]

jobs:
  scenarios:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      # Set these two repository variables to gaitrig's Git address and the commit that you use.
      # Pin the commit: gaitrig is part of what your verdicts depend on.
      - run: cargo install --locked --git "$GAITRIG_GIT" --rev "$GAITRIG_REV" gaitrig
        env:
          GAITRIG_GIT: ${{ vars.GAITRIG_GIT }}
          GAITRIG_REV: ${{ vars.GAITRIG_REV }}
      # Build your firmware here, and name it in gaitrig.toml.
      - run: gaitrig lint --deny-warnings
      - run: gaitrig run --out gaitrig-out
      - uses: actions/upload-artifact@v4
        if: always()
        with:
          name: gaitrig-results
          path: gaitrig-out
