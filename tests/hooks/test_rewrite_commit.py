"""One commit through rewrite mode and Reflexion, with a scripted model behind a server."""

import json

from tests.models.scripted import Vllm, spelled

SOURCE = """\
def count_long(words, limit):
    count = 0
    for word in words:
        if len(word) > limit:
            count += 1
    return count
"""
TESTS = """\
from words import count_long

def test_counts():
    assert count_long(["a", "four", "eleven"], 2) == 2
"""
WORD = "{word|text|entry|item|term|token|name|part|piece|string|label|each}"
REPLY = (
    "```python\ndef count_long(words, limit):\n"
    f"    return sum(len({WORD}) > limit for {WORD} in words)\n```"
)


def replies(asked, said):
    reply = said.partition("```")[0] + REPLY
    return spelled(reply if "does not behave" in asked else reply.replace(">", "<"))


def test_a_commit_goes_through_rewrite_mode_and_reflexion(release, tmp_path):
    with Vllm(replies) as server:
        settings = release.read("codemark.toml").replace('"builtin"', '"scripted"')
        settings += f'mode = "rewrite"\ncandidates = 1\nendpoint = "{server.url}"\n'
        release.save({"codemark.toml": settings})
        release.stage({"words.py": SOURCE, "test_words.py": TESTS})
        assert "the tests pass" in release.commit(ok=False, XDG_CACHE_HOME=str(tmp_path / "cache"))
        attempts = [json.loads(line) for line in release.read(".codemark/rewrite.log").splitlines()]
        assert [(one["round"], one["kept"]) for one in attempts] == [(0, False), (1, True)]
        release.git("add", "-A")
        release.commit()
    assert "sum(" in release.git("show", "HEAD:words.py")
    assert "rewrite.log" not in release.git("ls-files")
    release.run("python", "-m", "pytest", "-q", "-p", "no:cacheprovider")
