"""action.yml's script steps, run as GitHub's runner would run them."""

import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import numpy
import pytest
import yaml

ROOT = Path(__file__).parents[2]
ACTION = yaml.safe_load((ROOT / "action.yml").read_text())
STEPS = {step["id"]: step for step in ACTION["runs"]["steps"]}


def run_steps(names, values, temporary, **variables):
    """Each step's outputs join the values. Returns the step that failed, and the log."""
    log = ""
    for name in names:
        (output := temporary / "output").write_text("")
        own = {k: values[v.strip("${} ")] for k, v in STEPS[name]["env"].items()}
        own |= {"GITHUB_OUTPUT": str(output), "RUNNER_TEMP": str(temporary), **variables}
        command = ["bash", "--noprofile", "--norc", "-eo", "pipefail", "-c", STEPS[name]["run"]]
        done = subprocess.run(command, env=os.environ | own, capture_output=True, text=True)
        log += done.stdout + done.stderr
        if done.returncode:
            return name, log
        pairs = (line.split("=", 1) for line in output.read_text().splitlines())
        values |= {f"steps.{name}.outputs.{key}": value for key, value in pairs}
    return None, log


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The install step's outputs. Its dependencies are borrowed, to save time."""
    folder = tmp_path_factory.mktemp("action")
    for name in ("codemark", "hooks", "prompts", "pyproject.toml", "setup.py", "README.md"):
        if (ROOT / name).exists():
            (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, folder / name)
    values = {"steps.python.outputs.python-path": sys.executable}
    temporary = tmp_path_factory.mktemp("runner")
    failed, log = run_steps(
        ["install"], values, temporary, GITHUB_ACTION_PATH=str(folder), PIP_NO_DEPS="1"
    )
    assert not failed, log
    packages = sysconfig.get_path("purelib", vars={"base": values["steps.install.outputs.folder"]})
    Path(packages, "borrowed.pth").write_text(str(Path(numpy.__file__).parents[1]))
    return values


@pytest.fixture
def action(installed, marked_owner, project, key, tmp_path):
    def run(**inputs):
        given = {name: spec.get("default") for name, spec in ACTION["inputs"].items()}
        given |= {"key": key.secret.hex(), "registry": str(marked_owner)}
        given |= {name.replace("_", "-"): value for name, value in inputs.items()}
        values = installed | {f"inputs.{name}": value for name, value in given.items()}
        failed, log = run_steps(["verify", "read", "judge"], values, tmp_path)
        assert key.secret.hex() not in log
        outputs = {k: values.get(v["value"].strip("${} ")) for k, v in ACTION["outputs"].items()}
        return failed, log, outputs

    return run


def test_inputs_never_enter_a_script_and_one_step_has_the_key():
    assert not [name for name, step in STEPS.items() if "${{" in step.get("run", "")]
    assert [name for name, step in STEPS.items() if "inputs.key" in json.dumps(step)] == ["verify"]
    assert list(STEPS)[-2:] == ["upload", "judge"]


def test_a_copy_fails_the_job_after_the_upload(action, project, function, source):
    project({"json.py": "raise SystemExit(9)\n", "codemark.py": "raise SystemExit(9)\n"})
    assert action(registry="")[0] is None
    name = "-a $(touch ran); b.py"
    root = project({name: function})
    failed, log, outputs = action(targets=f"json.py\n{name}\n", sarif_file="my report.sarif")
    assert (failed, outputs["alerts"], outputs["verdict"]) == ("judge", "1", "inconclusive")
    assert "def " not in log and not (root / "ran").exists()
    assert json.loads((root / "my report.sarif").read_text())["version"] == "2.1.0"
    assert action(fail_on="mark")[0] is None
    project({name: source})
    assert action(fail_on="mark")[0] == "judge"
    assert action(fail_on="never")[0] is None


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"key": ""}, "The key is empty"),
        ({"fail_on": "always"}, "fail-on must be"),
        ({"sarif_file": "a\nverdict=x"}, "one line"),
        ({"registry": "missing", "fail_on": "never"}, "there is no registry"),
    ],
)
def test_an_error_is_no_pass(action, inputs, words):
    failed, log, _ = action(**inputs)
    assert failed == "verify" and words in log


@pytest.mark.skipif(not shutil.which("actionlint"), reason="there is no actionlint on the PATH")
def test_actionlint(project):
    sample = (ROOT / "examples/code-scanning.yml").read_text()
    sample = sample.replace("OWNER/codemark@COMMIT", "./")
    # It does not look into an action's steps, so they are checked as a workflow's too.
    inputs = {name: {"type": "string"} for name in ACTION["inputs"]}
    job = {"runs-on": "ubuntu-latest", "steps": list(STEPS.values())}
    steps = {"on": {"workflow_call": {"inputs": inputs}}, "jobs": {"steps": job}}
    project({"action.yml": (ROOT / "action.yml").read_text()})
    project({".github/workflows/steps.yml": yaml.safe_dump(steps)})
    subprocess.run(["git", "init", "-q"], check=True)

    def findings(workflow):
        project({".github/workflows/sample.yml": workflow})
        done = subprocess.run(["actionlint"], capture_output=True, text=True)
        return done.stdout + done.stderr

    assert findings(sample) == ""
    assert "is not defined" in findings(re.sub(r"\bregistry: \$", "register: $", sample))
