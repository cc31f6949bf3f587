import json
import shutil
import signal
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from types import SimpleNamespace

import pytest

import codemark
from codemark.auditing.selection import select
from codemark.cli.main import main
from codemark.languages import markable_for
from codemark.models import client
from codemark.project.config import Config
from evaluation.corpora import standard_library
from tests.conftest import numbered_key

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def original(tmp_path_factory):
    """An unmarked project in Python, JavaScript and TypeScript."""
    root = tmp_path_factory.mktemp("original")
    (root / "pyproject.toml").write_text("")
    modules = [p for p in standard_library(top_level=True) if p.stem in ("optparse", "gettext")]
    scripts = [*HERE.glob("programs/*"), HERE.parent / "languages/javascript/programs/order.js"]
    for path in (*modules, *scripts):
        shutil.copy(path, root)
    return root


@pytest.fixture(scope="session")
def mark_copy(original, tmp_path_factory):
    def mark(number, settings="", **options):
        root = shutil.copytree(original, tmp_path_factory.mktemp("marked") / "project")
        (root / "codemark.toml").write_text(settings)
        codemark.mark(
            root,
            key=numbered_key(number),
            model="builtin",
            profile="dense",
            run_tests=False,
            **options,
        )
        return root

    return mark


@pytest.fixture(scope="session")
def marked(mark_copy):
    """The project, marked with the `key` fixture's key."""
    return mark_copy(0)


@pytest.fixture(scope="session")
def memory():
    """`memory(root)` maps each prompt to how its function goes on there: a model that knows it."""

    def learn(root, **settings):
        known, texts = {}, {}
        for opening in select(root, [root], Config(**settings)).openings:
            if opening.path not in texts:
                source = (root / opening.path).read_bytes()
                units = markable_for(opening.path).units(source)
                texts[opening.path] = [(u.name, source[u.start : u.end].decode()) for u in units]
            own = (text for name, text in texts[opening.path] if name == opening.name)
            text = next(text for text in own if opening.head in text)
            known[opening.prompt] = text.partition(opening.head)[2]
        return known

    return learn


@pytest.fixture(scope="session")
def learned(memory, marked):
    return memory(marked)


@pytest.fixture
def waits(monkeypatch):
    """The pauses that the client would have made."""
    asked = []
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=asked.append))
    return asked


@pytest.fixture
def audit(key, capsys, monkeypatch, waits):
    """Run the command in this process. `result` is its JSON, if it printed any."""
    monkeypatch.setenv("CODEMARK_KEY", key.secret.hex())
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    handler = signal.getsignal(signal.SIGTERM)

    def run(*arguments):
        status = main(["audit-model", *map(str, arguments)])
        out, err = capsys.readouterr()
        result = json.loads(out) if out.startswith("{") else None
        error = err.splitlines()[-1] if status == 2 else None
        return SimpleNamespace(status=status, out=out, err=err, result=result, error=error)

    yield run
    signal.signal(signal.SIGTERM, handler)


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        raw = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
        body = json.loads(raw or "{}")
        request = SimpleNamespace(path=self.path, headers=self.headers, raw=raw, body=body)
        request.prompt, request.number = body.get("prompt"), len(self.server.requests)
        self.server.requests.append(request)
        reply = self.server.script(request)
        if isinstance(reply, str):
            choice = {"message": {"content": reply}} if "messages" in body else {"text": reply}
            reply = 200, {"choices": [choice]}
        if reply is not None:
            status, content, *headers = reply
            self.send_response(status)
            for header in headers:
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(
                content if isinstance(content, bytes) else json.dumps(content).encode()
            )

    do_GET = do_POST

    def log_message(self, *arguments):
        pass


@pytest.fixture
def serve():
    """`serve(script)` starts a server on loopback.

    The script gets each request, and returns the model's text, or `(status, body, *headers)`, or
    None to hang up.
    """
    servers = []

    def start(script):
        server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
        server.script, server.requests = script, []
        server.url = f"http://127.0.0.1:{server.server_port}/v1"
        server.flags = ("--endpoint", server.url, "--model", "suspect")
        threading.Thread(target=server.serve_forever, args=[0.005], daemon=True).start()
        servers.append(server)
        return server

    yield start
    for server in servers:
        server.shutdown()
        server.server_close()


@pytest.fixture
def small(project):
    """A project of eight functions, for tests of how a model is asked."""
    text = "".join(f"def step_{n}(value):\n    return value.part_{n}\n\n\n" for n in range(8))
    return project({"pyproject.toml": "", "steps.py": text})
