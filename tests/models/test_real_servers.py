"""A real llama-server and a real Ollama, from scripts/model-servers, with a small model."""

import argparse
import json
import os
import random
import runpy
import shutil
import socket
import subprocess
import sys
import time

import psutil
import pytest

from codemark import CodemarkError, mark
from codemark.cli import audit_model
from codemark.models.budget import Budget
from codemark.models.choice import ModelChoice
from codemark.models.launching import llama_server
from codemark.models.model import END, Refused, Turn, greedy
from codemark.models.servers import connect
from codemark.models.synonyms import _Reader
from codemark.project.config import Config
from codemark.rewrite.sampling import Order, Sampler
from codemark.scheme.space import Signal
from codemark.scheme.tokenised import PROSE

SMALL = {"LLAMA_ARG_THREADS": "1", "LLAMA_ARG_CTX_SIZE": "1024", "OMP_NUM_THREADS": "1"}
ASKED = Turn("user", "Go on.")


def program(name):
    return shutil.which(name) or pytest.skip(
        f"{name} is not on the PATH; run scripts/model-servers"
    )


def llama_servers(parent):
    return [child for child in parent.children(True) if child.name() == "llama-server"]


@pytest.fixture(scope="module")
def llama(gguf_file):
    program("llama-server")
    with (
        pytest.MonkeyPatch.context() as patch,
        ModelChoice(Config(model=gguf_file), [], print) as choice,
    ):
        for name, value in SMALL.items():
            patch.setenv(name, value)
        choice.prepare()
        (server,) = llama_servers(psutil.Process())
        yield choice.model
    assert not server.is_running()


@pytest.fixture(scope="module")
def ollama(gguf_file, tmp_path_factory):
    home, command = tmp_path_factory.mktemp("ollama"), program("ollama")
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        host = f"127.0.0.1:{probe.getsockname()[1]}"
    own = {"HOME": str(home), "OLLAMA_HOST": host, "OLLAMA_NO_CLOUD": "1", "OLLAMA_VULKAN": "0"}
    own["OLLAMA_MODELS"] = str(home / "models")
    options = {"env": os.environ | own, "cwd": home, "stderr": subprocess.DEVNULL}
    settings = "PARAMETER num_thread 1\nPARAMETER num_ctx 256\n"
    (home / "Modelfile").write_text(f"FROM {gguf_file}\n{settings}")
    with subprocess.Popen([command, "serve"], stdout=subprocess.DEVNULL, **options) as server:
        try:
            while server.poll() is None and subprocess.run([command, "list"], **options).returncode:
                time.sleep(0.1)
            subprocess.run([command, "create", "small"], check=True, **options)
            yield connect(f"http://{host}/v1", "small", print, is_named=True)
        finally:
            server.terminate()


@pytest.fixture(params=["llama", "ollama"])
def model(request, gguf_file):
    return request.getfixturevalue(request.param)


def test_a_turn_is_continued_with_its_options(model):
    first, second, *_ = model.begin([ASKED, Turn("assistant", "1, 2, 3, 4")])([], 3)
    assert first.taken.text == "," == max(first.options, key=first.options.get).text
    assert len(second.options) > 5 and max(second.options.values()) < 0


def test_a_reply_ends(model):
    go_on, written = model.begin([Turn("user", "1+1?"), Turn("assistant", "1+1 equals 2")]), []
    while END not in written and len(written) < 6:
        (step, *_) = go_on(written, 1)
        written.append(END if END in step.options else step.taken)
    assert END in written


def test_characters_of_several_tokens_come_whole(model):
    reply = greedy(model, [ASKED, Turn("assistant", "🎉 ok 🎉 ok 🎉 ok")], 4, "\n")
    assert reply.startswith(" 🎉") and "\ufffd" not in reply


def test_the_key_steers_it(model, keys):
    order = Order([ASKED, Turn("assistant", "I like to eat")], "I like to eat", PROSE, bool, 9)
    samplers = [Sampler(model, order, Signal(key), 40.0) for key in keys(4)]
    samples = [sampler.sample(random.Random(0), Budget(None)) for sampler in samplers]
    assert len({one.text for one in samples}) > 1 and all(one.carriers for one in samples)


def test_it_offers_names(llama):
    code = "def area(width, height):\n    res = width * height\n    return res"
    names = list(_Reader(llama, "python").others(code, "res"))
    assert names and all(name.isidentifier() for name in names)


@pytest.mark.parametrize("path", ["lib.py", "notes.md"])
def test_a_file_is_rewritten_through_a_started_server(gguf_file, project, key, monkeypatch, path):
    program("llama-server")
    for name, value in (SMALL | {"LLAMA_ARG_N_PARALLEL": "1"}).items():
        monkeypatch.setenv(name, value)
    root = project(
        {
            "codemark.toml": "prose = true\nrounds = 0\ncandidates = 1",
            "lib.py": "def twice(x):\n    y = x + x\n    return y\n",
            "notes.md": "The small shop by the river opens at 9 on every day of the week.\n",
        }
    )
    command = "python -S -c 'import lib; assert lib.twice(3) == 6'"
    mark(path, key=key, model=gguf_file, mode="rewrite", test_command=command)
    (entry,) = map(json.loads, (root / ".codemark/rewrite.log").read_text().splitlines())
    assert len(entry["attempt"].split()) > 3
    assert " 9" in (root / "notes.md").read_text()
    assert runpy.run_path("lib.py")["twice"](4) == 8


def test_a_file_is_audited_in_a_started_server(gguf_file, project, key, monkeypatch, capsys):
    program("llama-server")
    for name, value in (SMALL | {"CODEMARK_KEY": key.secret.hex()}).items():
        monkeypatch.setenv(name, value)
    monkeypatch.setattr(ModelChoice, "causal", None)
    long = f'def long():\n    """{"word " * 1100}"""\n'
    root = project({"lib.py": f"def add(a, b):\n    return a + b\n\n\n{long}"})
    before = llama_servers(psutil.Process())
    parser = argparse.ArgumentParser()
    audit_model.add_arguments(parser)
    flags = ["--model", gguf_file, "--max-tokens", "6", "--json", "--transcript", "answers.jsonl"]
    assert audit_model.run(parser.parse_args(["lib.py", *flags])) == 1
    result = json.loads(capsys.readouterr().out)
    assert (result["queries"], result["endpoint"]) == (2, None)
    lines = map(json.loads, (root / "answers.jsonl").read_text().splitlines()[1:])
    answers = {line["prompt"][:7]: line["answer"] for line in lines}
    assert answers["def add"].startswith("\n") and answers["def lon"] is None
    assert llama_servers(psutil.Process()) == before


def test_a_prompt_beyond_the_context_is_refused_and_not_cut(model):
    with pytest.raises(Refused, match="context"):
        model.begin([Turn("user", "1, " * 999), Turn("assistant", "")])([], 1)


def test_a_file_that_is_no_model_is_an_error(tmp_path):
    (file := tmp_path / "broken.gguf").write_text("nothing")
    with pytest.raises(CodemarkError, match="did not start"):
        llama_server(program("llama-server"), file, "cpu", print).__enter__()


def test_the_server_has_no_key_and_stops_even_if_codemark_is_killed(gguf_file, key):
    program("llama-server")
    script = (
        "from codemark.models.choice import *\n"
        f"choice = ModelChoice(Config(model={gguf_file!r}), [], print)\n"
        "choice.prepare(); print(flush=True); input()"
    )
    environment = os.environ | SMALL | {"CODEMARK_KEY": key.secret.hex()}
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([sys.executable, "-c", script], env=environment, **pipes) as codemark:
        codemark.stdout.readline()
        (server,) = llama_servers(psutil.Process(codemark.pid))
        assert key.secret.hex() not in str(server.environ())
        codemark.kill()
    server.wait(30)
