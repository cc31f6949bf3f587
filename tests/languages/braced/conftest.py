import os
import shutil

import pytest

GO_CACHE = os.environ.get("GOCACHE") or os.path.expanduser("~/.cache/go-build")


@pytest.fixture
def needs(monkeypatch):
    """`needs("go")` skips the test without that program."""
    monkeypatch.setenv("GOCACHE", GO_CACHE)  # Or each test would compile the standard library.
    monkeypatch.setenv("CGO_ENABLED", "0")
    for name in ("CLI_TELEMETRY_OPTOUT", "NOLOGO", "SYSTEM_GLOBALIZATION_INVARIANT"):
        monkeypatch.setenv(f"DOTNET_{name}", "1")

    def find(*programs):
        for program in programs:
            if not shutil.which(program):
                pytest.skip(f"{program} is missing; run scripts/toolchains")

    return find
