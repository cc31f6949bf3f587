import os
import shutil
import site
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

ROOT = Path(__file__).parent.parent.parent
SOURCES = "codemark hooks prompts pyproject.toml setup.py README.md LICENSE".split()


def run(*command, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_installed_copy_marks_and_verifies_without_torch(example, tmp_path, key, origin):
    source, target = tmp_path / "source", tmp_path / "installed"
    source.mkdir()
    for name in SOURCES:
        (shutil.copytree if (ROOT / name).is_dir() else shutil.copy)(ROOT / name, source / name)
    if origin == "wheel":
        run(sys.executable, "-m", "build", source)
        (wanted,) = source.glob("dist/*.whl")
    else:
        identity = "-c user.name=test -c user.email=test@example.invalid".split()
        for step in (["init"], ["add", "."], [*identity, "commit", "-m", "All"]):
            run("git", *step, cwd=source)
        wanted = f"git+{source.as_uri()}"
    # The wheel has been compiled. The other install has no compiler, and must do without.
    install = (sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, wanted)
    run(*install, env={**os.environ, "CC": "no-such-compiler"})
    is_compiled = any(target.glob("codemark/native/_native.*.so"))
    assert is_compiled == (origin == "wheel" and bool(shutil.which("cc")))
    shutil.rmtree(source)
    (target / "torch.py").write_text("raise SystemExit('torch was imported')")
    # Without `site`, the editable install of the checkout is out of reach.
    path = os.pathsep.join([str(target), sysconfig.get_path("purelib"), *site.getsitepackages()])
    env = {**os.environ, "PYTHONPATH": path, "CODEMARK_KEY": key.secret.hex()}
    command = (sys.executable, "-S", target / "bin" / "codemark")
    assert "the tests pass" in run(*command, "mark", "src", "--model", "builtin", env=env)
    assert '"verdict": "marked"' in run(*command, "verify", "src", "--json", env=env)
    assert (target / "codemark/prompts/refactor.txt").is_file()
    assert (target / "codemark/hooks/mark.py").is_file()
