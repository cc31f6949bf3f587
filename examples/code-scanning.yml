# A workflow for a public repository, into which no code of a private project may come.
name: codemark
on: push
permissions:
  contents: read
  security-events: write
jobs:
  codemark:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v5
        with:
          persist-credentials: false
      - name: Fetch the private project's registry, and none of its sources
        uses: actions/checkout@v5
        with:
          repository: ${{ vars.PRIVATE_REPOSITORY }}
          token: ${{ secrets.PRIVATE_REPOSITORY_TOKEN }}
          path: private
          sparse-checkout: /.codemark/
          sparse-checkout-cone-mode: false
          persist-credentials: false
      - run: mv private "$RUNNER_TEMP/private"
      - id: codemark
        uses: OWNER/codemark@COMMIT # The repository that you have codemark from
        with:
          key: ${{ secrets.CODEMARK_KEY }}
          registry: ${{ runner.temp }}/private
      - if: always()
        env:
          VERDICT: ${{ steps.codemark.outputs.verdict }}
        run: echo "$VERDICT" >>"$GITHUB_STEP_SUMMARY"
