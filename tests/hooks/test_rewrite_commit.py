"""One commit through rewrite mode and Reflexion, on a real model."""

import json

# It resembles no example edit, so the first round has only whole rewrites, which fail.
SOURCE = """\
def count_long(words, limit):
    count = 1
    for word in words:
        if len(word.strip(".,")) > limit + 1:
            count += 2
    return count - 2
"""
TESTS = """\
from words import count_long

def test_counts():
    assert count_long(["a", "four", "abc.", "eleven"], 2) == 3
    assert count_long([], 0) == -1
"""


def test_a_commit_goes_through_rewrite_mode_and_reflexion(release, smollm, tmp_path):
    settings = release.read("codemark.toml").replace('"builtin"', json.dumps(smollm))
    release.save({"codemark.toml": settings + 'mode = "rewrite"\nrounds = 1\ncandidates = 3\n'})
    release.stage({"words.py": SOURCE, "test_words.py": TESTS})
    output = release.commit(ok=False, XDG_CACHE_HOME=str(tmp_path / "cache"), OMP_NUM_THREADS="1")
    assert "the tests pass" in output
    attempts = [json.loads(line) for line in release.read(".codemark/rewrite.log").splitlines()]
    assert (attempts[0]["kept"], bool(attempts[0]["reason"])) == (False, True)
    assert attempts[-1]["round"] == attempts[0]["round"] + 1

    release.git("add", "-A")
    release.commit()
    assert release.git("show", "HEAD:words.py") != SOURCE
    assert "rewrite.log" not in release.git("ls-files")
    release.run("python", "-m", "pytest", "-q", "-p", "no:cacheprovider")
