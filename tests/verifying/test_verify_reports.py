import hashlib
import json
import os
import re
import shlex
import shutil
import subprocess

import pytest

from codemark.project.keys import store_key

NAME = "<img src=x onerror=alert(1)>\x1b[31m.py"
COMMENT = "  # </pre><script>alert(1)</script>\x1b]0;title\x07\u202e"
FLAGS = """--disable-gpu --disable-quic --no-first-run --disable-background-networking
    --disable-component-update --disable-sync""".split()


@pytest.fixture
def suspect(project, marked):
    text = re.sub(r"(?m)^( +(?:if|for) .*:)$", lambda line: line[1] + COMMENT, marked)
    project({f"found/{NAME}": text, "found/plain.py": "x = 1\n", "found/logo.png": bytes(99)})
    return text


@pytest.fixture
def page():
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("there is no chromium on the PATH")
    assert chromium, "install chromium"
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=FLAGS)
        yield browser.new_page()
        browser.close()


def test_the_summary_is_short_and_a_suspect_cannot_act_on_the_terminal(cli, suspect):
    done = cli("verify", "found")
    assert done.stdout.startswith("Mark found: p = ")
    assert "found/logo.png: binary data" in done.stdout
    assert "alert(1)>\\x1b[31m.py  p = " in done.stdout
    assert "\\x1b]0;title\\x07" in done.stdout
    assert not re.search("[\x1b\x07\u202e]", done.stdout)
    assert done.stdout.count("\n") < 25
    coloured = cli("verify", "found", env={"FORCE_COLOR": "1"}).stdout
    assert "\x1b[34m" in coloured
    assert re.sub(r"\x1b\[[\d;]*m", "", coloured).split() == done.stdout.split()


def test_the_page_in_a_browser(cli, suspect, page, key, tmp_path):
    report = tmp_path / "report.html"
    result = json.loads(cli("verify", "found", "--json", "--html", report).stdout)
    events = []
    for event in ("request", "dialog", "pageerror", "console"):
        page.on(event, lambda what: events.append(getattr(what, "url", what)))
    page.goto(report.as_uri())
    assert page.inner_text("h1").startswith("Mark found")
    assert page.locator("script, img").count() == 0
    assert "<script>alert(1)</script>" in page.inner_text("pre.code")
    assert page.locator("td code").first.inner_text().startswith("found/<img src=x")

    lines = suspect.split("\n")
    highlighted = page.locator("mark").all_text_contents()
    assert len(highlighted) > 5
    for text in highlighted:
        number, code = re.fullmatch(r"(\d+)(.*)", text).groups()
        assert lines[int(number) - 1].startswith(code.partition("#")[0])

    def height(bars):
        return page.locator(bars).evaluate_all("r => r.reduce((h, x) => h + x.getBBox().height, 0)")

    assert height(".crest") > 3 * height(".trough") > 0
    assert not page.get_by_text("binary data").is_visible()
    page.get_by_text("Skipped: 1").click()
    assert page.get_by_text("binary data").is_visible()
    text = page.inner_text("body")
    assert key.fingerprint in text and hashlib.sha256(suspect.encode()).hexdigest() in text
    assert "what to remove" in text
    assert key.secret.hex() not in report.read_text()
    repeat = shlex.split(page.locator("dd").last.inner_text())
    assert json.loads(cli(*repeat[1:], "--json").stdout) == result
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
    assert events == [report.as_uri()]


def test_an_innocents_page_shows_no_code(cli, project, library):
    root = project({"a.py": library["argparse"].read_bytes()})
    assert cli("verify", "a.py", "--html", "r.html").returncode == 1
    html = (root / "r.html").read_text()
    assert "<h1>No mark found" in html
    assert "<mark" not in html


def test_reports_say_when_the_key_was_first_committed(cli, project, marked, key, tmp_path):
    store_key(key)
    project({"codemark.toml": f'key_fingerprint = "{key.fingerprint}"\n'})
    identity = "-c user.name=test -c user.email=test@example.invalid"
    script = f"git init -q && git add . && git {identity} commit -qm key && git rev-parse HEAD"
    commit = subprocess.check_output(script, shell=True, text=True)
    (tmp_path / "found.py").write_text(marked)
    printed = " ".join(cli("verify", tmp_path / "found.py").stdout.split())
    assert f"first committed in {commit[:12]}" in printed
    assert "only an independent timestamp" in printed


def test_a_copy_beside_its_original_in_a_browser(cli, project, library, page, tmp_path):
    text = re.sub(r"(?m)^( +(?:if|for) .*:)$", r"\1" + COMMENT, library["shlex"].read_text())
    project({"codemark.toml": "", NAME: text})
    cli("register", ".")
    (tmp_path / NAME).write_text(text)
    done = cli("verify", tmp_path / NAME, "--html", tmp_path / "report.html")
    assert "copy of an unmarked version" in done.stdout
    assert not re.search("[\x1b\x07\u202e]", done.stdout)
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("script, img").count() == 0
    yours, theirs = page.locator(".sides").first.locator("pre").all()
    assert yours.inner_text() == theirs.inner_text()
    assert "<script>alert(1)</script>" in yours.inner_text()
    left, right = yours.bounding_box(), theirs.bounding_box()
    assert left["y"] == right["y"] and left["x"] + left["width"] <= right["x"]
    page.set_viewport_size({"width": 400, "height": 800})
    assert page.evaluate("document.documentElement.scrollWidth") <= 400
