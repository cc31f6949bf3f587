- id: codemark-mark
  name: codemark mark
  description: On a release branch, watermark the staged files and stop the commit for review.
  entry: codemark-hook-mark
  language: python
  additional_dependencies: [".[model]"]
  pass_filenames: false
  stages: [pre-commit, pre-merge-commit, manual]
  minimum_pre_commit_version: "3.2.0"

- id: codemark-check
  name: codemark check
  description: On a release branch, fail if any function is not marked. Changes nothing.
  entry: codemark-hook-check
  language: python
  pass_filenames: false
  always_run: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"

- id: codemark-verify
  name: codemark verify
  description: Look for the mark in the files given, and expect it to be present or absent.
  entry: codemark-hook-verify
  language: python
  require_serial: true
  verbose: true
  stages: [pre-commit, pre-merge-commit, pre-push, manual]
  minimum_pre_commit_version: "3.2.0"
