import hashlib
import http.server
import inspect
import json
import shutil
import smtplib
import subprocess
import threading
from dataclasses import replace
from pathlib import Path

import pytest

from codemark.project import ledger
from codemark.registry.entries import State
from codemark.registry.stamps import tokens
from codemark.registry.store import Registry
from evaluation import pastes

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="there is no openssl")
SETTINGS = """[tsa]
default_tsa = test
[test]
serial = serial
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
"""


class Authority:
    """`openssl ts`, with a root and an intermediate certificate of its own."""

    def __init__(self, folder, kind):
        self.folder, self.root, self.asked = folder, folder / "root.pem", []
        (folder / "settings").write_text(SETTINGS)
        new = f"req -x509 -newkey {kind} -nodes -days 2"
        self.openssl(f"{new} -keyout root.key -out root.pem -subj /CN=root")
        self.openssl(
            f"{new} -keyout middle.key -out middle.pem -subj /CN=middle -CA root.pem "
            "-CAkey root.key"
        )
        self.openssl(
            f"{new} -keyout signer.key -out signer.pem -subj /CN=clock -CA middle.pem "
            "-CAkey middle.key -addext extendedKeyUsage=critical,timeStamping "
            "-addext basicConstraints=CA:FALSE"
        )

    def openssl(self, words):
        command = ["openssl", *words.split()]
        return subprocess.run(command, cwd=self.folder, check=True, capture_output=True).stdout

    def reply(self, request, options=""):
        (self.folder / "request").write_bytes(request)
        return self.openssl(
            "ts -reply -config settings -queryfile request -signer signer.pem -inkey signer.key "
            f"-chain middle.pem {options}"
        )


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    made = Authority(tmp_path_factory.mktemp("authority"), "rsa:2048")

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_POST(self):
            made.asked.append(self.rfile.read(int(self.headers["Content-Length"])))
            request = made.asked[-2 if self.path == "/replay" else -1]
            self.send_response({"/moved": 307, "/busy": 503}.get(self.path, 200))
            self.send_header("Location", made.url)
            self.end_headers()
            self.wfile.write(b"<html>" if self.path == "/page" else made.reply(request))

        def log_message(self, *_):
            pass

    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        made.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
        yield made
        server.shutdown()


@pytest.fixture(scope="module")
def stranger(tmp_path_factory):
    """Its certificates have the same names."""
    return Authority(tmp_path_factory.mktemp("stranger"), "ec -pkeyopt ec_paramgen_curve:P-256")


@pytest.fixture
def stamp(run, authority, owner):
    def add():
        return Path(json.loads(run("stamp", "--authority", authority.url, "--json"))["token"])

    return add


@pytest.fixture
def verify(run, authority, owner):
    return lambda *words: json.loads(run("verify", *words, "--json", "--trust", authority.root))


def register(run, project, name, text):
    project({name: text})
    run("register", name)


def test_only_a_hash_leaves_and_openssl_agrees(stamp, authority, owner, key):
    token = stamp().resolve()
    (manifest,) = token.parent.glob("*.txt")
    assert len(authority.asked[-1]) < 80
    assert hashlib.sha256(manifest.read_bytes()).digest() in authority.asked[-1]
    assert b"OK" in authority.openssl(f"ts -verify -data {manifest} -in {token} -CAfile root.pem")
    line = (owner / ".codemark/registry").read_bytes().splitlines()[-1]
    assert manifest.read_text().splitlines()[1:] == [
        f"key {key.fingerprint}",
        f"registry {hashlib.sha256(line).hexdigest()}",
    ]


def test_the_chain_is_checked_or_said_not_to_be(stamp, said, theirs, authority, stranger, run):
    assert "The key's age stands on the owner's word" in said("verify", theirs)
    stamp()
    for trust, status, words in [
        ([], "unchecked", "its chain was not checked"),
        (["--trust", stranger.root], "untrusted", "leads to no certificate that you trust"),
        (["--trust", authority.root], "trusted", "leads to a certificate that you trust"),
        (["--trust", authority.folder / "signer.pem"], "trusted", "a certificate that you trust"),
    ]:
        result = json.loads(run("verify", theirs, "--json", *trust))
        (token,) = result["timestamps"]["stamps"]
        date = {"time": token["time"], "trusted": status == "trusted"}
        assert (token["status"], token["authority"]) == (status, "CN=clock")
        assert result["timestamps"]["key"] == result["copies"][0]["stamped"] == date
        printed = said("verify", theirs, *trust, "--html", "r.html")
        assert words in printed and words in Path("r.html").read_text()
        assert ("owner's word" in printed) == (status != "trusted")
    assert "holds no certificate" in run("verify", theirs, "--trust", theirs, status=[2])


def test_only_the_lines_that_were_stamped_have_a_date(stamp, verify, run, said, project, theirs):
    stamp()
    register(run, project, "src/mail.py", text := inspect.getsource(smtplib))
    late = next(f.text for f in pastes.functions("a.py", text) if f.name == "SMTP.sendmail")
    theirs.write_text(f"{theirs.read_text()}\n{late}")
    assert [bool(copy["stamped"]) for copy in verify(theirs)["copies"]] == [True, False]
    assert "behind 1 of the 2 copies were timestamped" in said("verify", theirs)
    stamp()
    assert [bool(copy["stamped"]) for copy in verify(theirs)["copies"]] == [True, True]

    registry = Path(".codemark/registry")
    registry.write_text("".join(x for x in registry.open() if "mail.py" not in x))
    assert verify(theirs)["timestamps"]["removed_lines"] == 1
    assert "now lack 1 line that had been stamped" in said("verify", theirs)


def test_choices_from_a_later_line_leave_a_copy_undated(owner, stamp, verify, run, theirs, key):
    """The copy is closest to a stamped version, but its votes come from one that is not."""
    path = owner / ".codemark/registry"
    entries = list(Registry(path, key).entries())
    path.unlink()
    Registry(path, key).add(replace(e, listed=b"", state=State.UNMARKED) for e in entries)
    stamp()
    (copy,) = verify(theirs)["copies"]
    assert copy["stamped"] and not copy["choices"]
    Registry(path, key).add(entries)
    (copy,) = verify(theirs)["copies"]
    assert copy["choices"] and not copy["stamped"]
    stamp()
    assert verify(theirs)["copies"][0]["stamped"]


def test_a_tag_has_its_own_date(stamp, verify, run, said, owner, tmp_path):
    stamp()
    run("mark", "src", "--tag=acme", "--model=builtin", "--no-tests", "--output", tmp_path / "out")
    assert verify(tmp_path / "out")["timestamps"]["tags"] == [{"tag": "acme", "stamped": None}]
    assert "The tag “acme” has no timestamp" in said("verify", tmp_path / "out")
    stamp()
    assert verify(tmp_path / "out")["timestamps"]["tags"][0]["stamped"]["trusted"]
    assert not list((tmp_path / "out").rglob("*.tsr"))


def test_branches_merge_and_each_line_is_listed_once(stamp, run, owner, project, key, prose):
    def git(words):
        identity = "-c user.name=test -c user.email=test@example.invalid -c core.autocrlf=true"
        subprocess.run(f"git {identity} {words}", shell=True, check=True, capture_output=True)

    git("init -q -b trunk")
    git("add .")
    git("commit -m start")
    for name in ("left", "right"):
        git(f"switch -c {name} trunk")
        stamp()
        ledger.enter(owner, key, name)
        register(run, project, f"{name}.md", prose)
        stamp()
        git("add .")
        git("commit -m stamp")
    git("merge left")
    result = json.loads(run("stamp", "--json"))
    assert [(c["count"], c["stamped"]) for c in result["coverage"]] == [(1, 1), (2, 2), (3, 3)]
    assert result["request"] is None
    assert {token["status"] for token in result["stamps"]} == {"unchecked"}
    for number in range(5):
        register(run, project, f"{number}.md", prose)
        stamp()
    listed = [x for path in owner.glob(".codemark/stamps/*.txt") for x in list(path.open())[1:]]
    assert sum(line.startswith("registry") for line in listed) == 8
    assert sum(line.startswith("earlier") for line in listed) == 8


@pytest.fixture
def prose():
    return " ".join(smtplib.SMTP.sendmail.__doc__.split()) + "\n"


@pytest.mark.parametrize("options", ["", "-token_out"])
def test_by_hand_without_the_key(run, owner, stranger, authority, monkeypatch, options):
    monkeypatch.delenv("CODEMARK_KEY")
    asked = len(authority.asked)
    assert "No authority was contacted" in run("stamp")
    request = Path(json.loads(run("stamp", "--json"))["request"])
    assert len(list(request.parent.glob("*.t*"))) == 2
    Path("reply").write_bytes(stranger.reply(request.read_bytes(), options))
    refused = run("stamp", "--reply=reply", "--trust", authority.root, status=[2])
    assert "does not lead to a certificate" in refused
    printed = run("stamp", "--reply=reply", "--trust", stranger.root)
    assert "Stamped: 1 of 1 key fingerprint, 1 of 1 registry line." in printed
    assert not request.exists() and "contacted" not in run("stamp")
    assert len(authority.asked) == asked

    Path("reply").write_bytes(stranger.reply(tokens.request(b"other", nonce=False).as_bytes()))
    assert "answers no request of this project" in run("stamp", "--reply=reply", status=[2])
    Path("reply").write_bytes(stranger.reply(stranger.openssl("ts -query -data settings -sha512")))
    assert "the authority refused" in run("stamp", "--reply=reply", status=[2])


def test_a_bad_answer_saves_nothing(run, owner, authority):
    for path, words in [
        ("/busy", "HTTP 503"),
        ("/moved", "HTTP 307"),
        ("/page", "not a readable RFC 3161 token"),
        ("/replay", "another request"),
    ]:
        asked, url = len(authority.asked), authority.url.replace("//", "//me:secret@") + path
        message = run("stamp", "--authority", url, status=[2])
        assert words in message and "secret" not in message
        assert len(authority.asked) == asked + 1
    assert "http:// or https://" in run("stamp", "--authority=codemark.toml", status=[2])
    assert not (owner / ".codemark/stamps").exists()


def backdated(token):
    at = token.index(b"\x18\x0f20") + 2
    return token[:at] + b"19" + token[at + 2 :]


@pytest.mark.parametrize(
    ("suffix", "damage", "words"),
    [
        ("tsr", lambda data: data[:-9], "not a readable RFC 3161 token"),
        ("tsr", lambda data: b"", "not a readable RFC 3161 token"),
        ("tsr", lambda data: data[:-1] + bytes([data[-1] ^ 1]), "its signature does not hold"),
        ("tsr", backdated, "its signature does not hold"),
        ("txt", lambda data: data + b"key " + b"0" * 64 + b"\n", "it has changed since"),
    ],
)
def test_damage_is_reported_and_hides_no_result(stamp, verify, said, theirs, suffix, damage, words):
    before = verify(theirs)
    (path,) = stamp().parent.glob(f"*.{suffix}")
    path.write_bytes(damage(path.read_bytes()))
    after = verify(theirs)
    assert {token["status"] for token in after["timestamps"].pop("stamps")} == {"damaged"}
    before["timestamps"].pop("stamps")
    assert after == before
    assert words in said("verify", theirs)
    stamp()
    assert verify(theirs)["copies"][0]["stamped"]["trusted"]


def test_files_saved_by_an_editor_stay_covered(stamp, verify, theirs, owner, key):
    ledger.enter(owner, key, "société")
    folder = stamp().parent
    before = verify(theirs)
    for path in (*folder.glob("*.txt"), folder.with_name("registry"), folder.with_name("ledger")):
        path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    assert verify(theirs) == before and before["copies"][0]["stamped"]


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_changed_byte_never_crashes_or_changes_what_a_token_says(stranger):
    data = stranger.reply(tokens.request(b"text", nonce=True).as_bytes())
    trusted = tokens.certificates_in(stranger.root)
    sound, refused = tokens.check(data, trusted), 0
    for at in range(0, len(data), 3):
        try:
            token = tokens.check(data[:at] + bytes([data[at] ^ 5]) + data[at + 1 :], trusted)
        except ValueError:
            refused += 1
        else:
            assert (token.digest, token.time) == (sound.digest, sound.time)
            assert token.authority == sound.authority or not token.is_trusted
    assert sound.is_trusted and refused > 100


def test_a_project_that_is_examined_vouches_for_nothing(stamp, verify):
    stamp()
    assert verify(".")["timestamps"] == {"stamps": [], "key": None, "tags": [], "removed_lines": 0}
    assert verify(".", "--registry=.")["timestamps"]["key"]["trusted"]


def test_init_points_to_it(said, project):
    assert "`codemark stamp`" in said("init")
