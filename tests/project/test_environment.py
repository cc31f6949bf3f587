from codemark.project.environment import child_environment


def test_no_child_gets_the_api_key(monkeypatch):
    monkeypatch.setenv("CODEMARK_API_KEY", "sk-0123456789")
    assert "PATH" in child_environment() and "CODEMARK_API_KEY" not in child_environment()
