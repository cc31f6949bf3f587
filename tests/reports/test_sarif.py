import inspect
import json
import optparse
import subprocess
from pathlib import Path
from urllib.parse import unquote

import attr
import pytest
import sarif_om as om

# The class of each nested object, in the object model that Microsoft generates from the schema.
CLASSES = {
    "runs": om.Run,
    "tool": om.Tool,
    "driver": om.ToolComponent,
    "rules": om.ReportingDescriptor,
    "shortDescription": om.MultiformatMessageString,
    "fullDescription": om.MultiformatMessageString,
    "help": om.MultiformatMessageString,
    "defaultConfiguration": om.ReportingConfiguration,
    "invocations": om.Invocation,
    "toolExecutionNotifications": om.Notification,
    "results": om.Result,
    "message": om.Message,
    "locations": om.Location,
    "physicalLocation": om.PhysicalLocation,
    "artifactLocation": om.ArtifactLocation,
    "region": om.Region,
}


def load(value, kind):
    """Raises for a property that the schema lacks, and for a required one that is missing."""
    if isinstance(value, list):
        return [load(item, kind) for item in value]
    names = {field.metadata["schema_property_name"]: field.name for field in attr.fields(kind)}
    return kind(**{names[k]: load(v, CLASSES[k]) if k in CLASSES else v for k, v in value.items()})


@pytest.fixture
def alerts(run, owner, tmp_path, monkeypatch):
    """Verify from inside another repository."""
    (tmp_path / "public").mkdir()
    monkeypatch.chdir(tmp_path / "public")

    def read(*words, registry=("--registry", owner)):
        run("verify", ".", "--json", "--sarif", tmp_path / "r.sarif", *registry, *words)
        log = load(json.loads((tmp_path / "r.sarif").read_text()), om.SarifLog)
        assert log.version == "2.1.0"
        for result in log.runs[0].results:
            assert log.runs[0].tool.driver.rules[result.rule_index].id == result.rule_id
        return log.runs[0].results

    return read


def place(alert):
    (where,) = (location.physical_location for location in alert.locations)
    return unquote(where.artifact_location.uri), where.region.start_line, where.region.end_line


def test_a_copy_keeps_its_fingerprint_and_shows_no_code(alerts, function, tmp_path):
    assert alerts() == []
    path = Path("a b#é.py")
    path.write_text(function)
    (alert,) = alerts()
    assert (alert.rule_id, alert.level) == ("unproven-copy", "warning")
    assert place(alert) == (path.name, 1, len(function.rstrip().split("\n")))
    text = (tmp_path / "r.sarif").read_text()
    assert "a%20b%23%C3%A9.py" in text and "agree" not in text
    assert not [line for line in function.split("\n") if len(line) > 20 and line.strip() in text]
    path.write_text(f"x = 1\n{function}\n{function}")
    first, second = alerts()
    assert first.partial_fingerprints == alert.partial_fingerprints != second.partial_fingerprints


def test_each_kind_of_alert(alerts, source):
    Path("a.py").write_text(inspect.getsource(optparse))
    assert {a.rule_id for a in alerts()} - {"unproven-copy"} == {"unmarked-copy"}
    Path("a.py").write_text(source)
    assert {a.rule_id for a in alerts()} - {"unproven-copy"} == {"marked-copy"}
    blind = alerts("--alpha=1e-3", registry=["--blind"])
    assert {(a.rule_id, a.level, place(a)[0]) for a in blind} == {("marked-code", "error", "a.py")}


def test_a_path_read_from_git_is_relative_to_the_repository(alerts, function):
    Path("lib").mkdir()
    Path("lib/a.py").write_text(function)
    script = "git init -q && git add . && git -c user.name=t -c user.email=t@t.invalid commit -qm a"
    subprocess.run(script, shell=True, check=True)
    assert [place(alert)[0] for alert in alerts("--ref=HEAD")] == ["lib/a.py"]


def test_a_name_makes_no_link(project, run, function, theirs):
    project({"codemark.toml": "", "[a](1){0}.py": function})
    run("register", ".")
    run("verify", theirs, "--sarif", "r.sarif")
    (alert,) = json.loads(Path("r.sarif").read_text())["runs"][0]["results"]
    assert alert["message"]["text"].endswith(r"in \[a\](1){{0}}.py.")


def test_a_bad_destination_is_refused(owner, run, theirs):
    assert "would replace the target" in run("verify", theirs, "--sarif", theirs, status=[2])
    assert "cannot write" in run("verify", theirs, "--sarif", "no/r.sarif", status=[2])
    assert "the same file" in run("verify", theirs, "--sarif=r", "--html=r", status=[2])


def test_a_tiny_unit_beside_a_copy_is_no_alert(alerts, run, source, owner):
    Path("a.py").write_text(source)
    copies = json.loads(run("verify", ".", "--json", "--registry", owner))["copies"]
    assert 0 < len(alerts()) < len(copies)
