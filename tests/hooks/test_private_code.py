"""`codemark-verify --expect=absent`, between a private project and a public repository."""

import inspect
import optparse
import re
import shlex
import shutil

import pytest
import yaml

from codemark.project.keys import key_path, store_key
from evaluation import pastes

SOURCE = inspect.getsource(optparse)
FUNCTION = next(f.text for f in pastes.functions("a.py", SOURCE) if "short_opts" in f.name)


def install(checkout, *arguments):
    hook = {"id": "verify", "name": "verify", "entry": "codemark-hook-verify", "language": "system"}
    hook |= {"args": ["--expect=absent", *arguments], "types": ["python"], "verbose": True}
    settings = yaml.safe_dump({"repos": [{"repo": "local", "hooks": [hook]}]})
    checkout.stage({".pre-commit-config.yaml": settings})
    checkout.run("pre-commit", "install")


def registered(checkout, key):
    store_key(key)
    checkout.write({"codemark.toml": f'key_fingerprint = "{key.fingerprint}"\n'})
    checkout.write({"options.py": SOURCE})
    checkout.run("codemark", "register", "options.py")
    return checkout


@pytest.fixture
def private(empty, key, tmp_path):
    """Its key is stored, and only its own settings name it."""
    return registered(empty.at(tmp_path / "private"), key)


@pytest.mark.parametrize("folder", [".", "package"])
def test_a_private_function_is_stopped_until_it_is_accepted(empty, private, prices, folder):
    install(empty, f"--project={folder}", "--registry", str(private.root))
    empty.stage({f"{folder}/pyproject.toml": "", f"{folder}/prices.py": prices})
    empty.commit()
    empty.stage({f"{folder}/prices.py": f"{prices}\n\n{FUNCTION}"})
    output = empty.commit(ok=False)
    assert "must stay out of here" in output and "_process_short_opts in options.py" in output
    advice = re.search(r"(?m)^  (codemark verify --accept.*)", output)[1]
    empty.at(empty.root / folder).run(*shlex.split(advice))
    assert re.search(r"Left out: \d+ accepted", empty.commit())
    empty.stage({f"{folder}/other.py": FUNCTION})
    empty.commit(ok=False)


def test_a_contributor_with_neither_key_nor_registry_can_commit(empty, private, prices, key):
    install(empty, "--registry=../private")
    empty.stage({"prices.py": prices})
    shutil.rmtree(private.root)
    assert "there is no registry" in empty.commit(ok=False, CODEMARK_KEY=key.secret.hex())
    key_path(key.fingerprint).unlink()
    assert "nothing was verified" in empty.commit()


@pytest.mark.parametrize("arguments", [[], ["--registry=."]])
def test_a_projects_own_unmarked_sources_are_no_copies(empty, key, arguments):
    install(registered(empty, key), *arguments)
    empty.stage({"options.py": SOURCE, "moved.py": FUNCTION})
    assert "Not listed as copies" in empty.commit()
