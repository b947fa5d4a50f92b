name: gaitrig
on: [push, pull_request]

jobs:
  scenarios:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
      # The commit is pinned, as gaitrig is part of what your verdicts depend on.
      - name: Install gaitrig
        run: |
          if [ -z "$GAITRIG_GIT" ] || [ -z "$GAITRIG_REV" ]; then
            echo "::error::Set two repository variables, under Settings > Secrets and variables > Actions > Variables:" \
              "GAITRIG_GIT to gaitrig's Git address, and GAITRIG_REV to the commit of it that you use."
            exit 1
          fi
          cargo install --locked --git "$GAITRIG_GIT" --rev "$GAITRIG_REV" gaitrig
        env:
          GAITRIG_GIT: ${{ vars.GAITRIG_GIT }}
          GAITRIG_REV: ${{ vars.GAITRIG_REV }}
      # Build your firmware here, and name it in gaitrig.toml.
      - run: gaitrig lint --deny-warnings
      - run: gaitrig run --out gaitrig-out
      - uses: actions/upload-artifact@v6
        if: always()
        with:
          name: gaitrig-results
          path: gaitrig-out
