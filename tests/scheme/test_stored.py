"""What the first release stored still opens: settings, key file, record, ledger and copies."""


def test_the_project_verifies(run):
    result = run("verify", "src")
    assert (result["verdict"], result["tag"]) == ("marked", None)


def test_the_ledger_names_the_copy(run):
    assert run("verify", "../copy")["tag"] == "Acme Ltd"


def test_the_record_keeps_a_second_run_idle(run):
    assert not any(file["units_unmarked"] for file in run("mark", "src", "--check")["files"])
    assert "marked" not in {file["status"] for file in run("mark", "src", "--no-tests")["files"]}
