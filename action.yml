name: codemark
description: Look for your marked or registered code, and report it to code scanning.
inputs:
  key:
    description: The secret key. Give it from a secret.
    required: true
  targets:
    description: Files and folders to search, one to a line.
    default: .
  registry:
    description: >-
      The project whose registry to use, or its .codemark folder. Keep a private project's sources
      out of the targets. By default, the repository's own.
    default: ""
  fail-on:
    description: What fails the job, after the upload. One of copy (or the mark), mark and never.
    default: copy
  sarif-file:
    description: Where to write the SARIF file. By default, outside the workspace.
    default: ""
  upload:
    description: "Whether to upload it, which needs the permission `security-events: write`."
    default: "true"
  category:
    description: Tells several searches of one commit apart.
    default: codemark
outputs:
  verdict:
    description: marked, inconclusive or not_marked.
    value: ${{ steps.read.outputs.verdict }}
  alerts:
    description: How many results the SARIF file has.
    value: ${{ steps.read.outputs.alerts }}
  sarif-file:
    description: The SARIF file's path.
    value: ${{ steps.verify.outputs.sarif-file }}
runs:
  using: composite
  # Inputs reach the scripts only as variables. Python runs with -I, so that it imports nothing
  # from the code that is searched.
  steps:
    - id: python
      uses: actions/setup-python@v6
      with:
        python-version: "3.12"
        update-environment: false
    - id: install
      name: Install codemark
      shell: bash
      env:
        PYTHON: ${{ steps.python.outputs.python-path }}
      run: |
        folder=$(mktemp -d "$RUNNER_TEMP/codemark.XXXXXX")
        "$PYTHON" -I -m venv "$folder"
        python="$folder/bin/python"
        [ -x "$python" ] || python="$folder/Scripts/python.exe"
        "$python" -I -m pip install --quiet "$GITHUB_ACTION_PATH"
        printf 'folder=%s\npython=%s\n' "$folder" "$python" >>"$GITHUB_OUTPUT"
    - id: verify
      name: Verify
      shell: bash
      env:
        CODEMARK_KEY: ${{ inputs.key }}
        PYTHON: ${{ steps.install.outputs.python }}
        FOLDER: ${{ steps.install.outputs.folder }}
        TARGETS: ${{ inputs.targets }}
        REGISTRY: ${{ inputs.registry }}
        SARIF: ${{ inputs.sarif-file }}
        FAIL_ON: ${{ inputs.fail-on }}
      run: |
        refuse() { echo "::error::$1"; exit 2; }
        [ -n "$CODEMARK_KEY" ] || refuse "The key is empty. Pull requests from forks get no secrets."
        case $FAIL_ON in copy | mark | never) ;; *) refuse "fail-on must be copy, mark or never." ;; esac
        case $SARIF in *[$'\r\n']*) refuse "sarif-file must be one line." ;; esac
        sarif=${SARIF:-$FOLDER/codemark.sarif}
        printf '%s\n' "$TARGETS" >"$FOLDER/targets"
        # The summary shows code and choices, so it stays out of the log.
        "$PYTHON" -I -m codemark verify --json --targets-from="$FOLDER/targets" --sarif="$sarif" \
          ${REGISTRY:+"--registry=$REGISTRY"} >/dev/null || [ $? -eq 1 ]
        printf 'sarif-file=%s\n' "$sarif" >>"$GITHUB_OUTPUT"
    - id: read
      name: Read the result
      shell: bash
      env:
        PYTHON: ${{ steps.install.outputs.python }}
        SARIF: ${{ steps.verify.outputs.sarif-file }}
      run: |
        "$PYTHON" -I - <<'READ' | tr -d '\r' | tee -a "$GITHUB_OUTPUT"
        import json, os
        with open(os.environ["SARIF"], "rb") as file:
            (run,) = json.load(file)["runs"]
        print(f"verdict={run['properties']['verdict']}\nalerts={len(run['results'])}")
        READ
    - id: upload
      if: inputs.upload == 'true'
      uses: github/codeql-action/upload-sarif@v4
      with:
        sarif_file: ${{ steps.verify.outputs.sarif-file }}
        category: ${{ inputs.category }}
    - id: judge
      name: Pass or fail
      shell: bash
      env:
        FAIL_ON: ${{ inputs.fail-on }}
        VERDICT: ${{ steps.read.outputs.verdict }}
        ALERTS: ${{ steps.read.outputs.alerts }}
      run: |
        if [ "$FAIL_ON" != never ] && [ "$VERDICT" = marked ]; then
          echo "::error::This code carries the mark."
          exit 1
        elif [ "$FAIL_ON" = copy ] && [ "$ALERTS" -gt 0 ]; then
          echo "::error::This code holds a copy of registered code."
          exit 1
        fi
