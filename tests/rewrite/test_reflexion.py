"""The whole loop, with a scripted model behind a server. Nothing of codemark is stubbed."""

import json
import time
from pathlib import Path
from types import SimpleNamespace

import pytest

import codemark
from codemark.languages import rule_names
from codemark.marking import pipeline
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.rewrite.sampling import carriers_in
from codemark.scheme.python.lexer import SCANNER
from tests.models.scripted import Vllm, spelled

LIB = '''\
def total(prices):
    """Add up."""
    amount = 0
    # Each in turn.
    for price in prices:
        amount = amount + price
    if amount > 1000:
        amount = 1000
    return amount


def untested(prices):
    return len(prices) + 1
'''
CHECK = "import lib\nassert lib.total([1, 2]) == 3, 'wrong total'\n"
BODY = LIB[LIB.index("\n    amount = 0") : LIB.index("\n\n\ndef untested")]
# So many names that every key favours one.
ANY = "{" + "|".join(f"price{letter}" for letter in "abcdefghijkl") + "}"
GOOD = BODY.replace("for price", f"for {ANY}").replace("= amount + price", f"+= {ANY}")
PROMPTS = {"refactor": "Refactor this", "syntax": "was refused", "behaviour": "does not behave"}


def is_one_of(text, original, body, pattern):
    return text in [original.replace(body, new) for new in spelled(pattern)]


@pytest.fixture
def rewrite(project, key):
    """`rewrite(refactor=BODY, syntax=BODY, behaviour=BODY)` gives each prompt its reply."""

    def run(files=None, path="lib.py", command="python -S check.py", settings="", **given):
        bodies = {name: spelled(given.pop(name)) for name in PROMPTS if name in given}

        def replies(asked, said):
            kind = next((name for name, words in PROMPTS.items() if words in asked), "refactor")
            head = said[: (said + "\n").find("\n", said.find("("))]
            known = [] if "untested" in head else bodies.get(kind, [])
            return [f"{head}{body}\n```\nDone." for body in known]

        server.replies, server.requests = replies, []
        settings += f'\nendpoint = "{server.url}"\ndisable = {json.dumps(sorted(rule_names()))}'
        files = files or {"lib.py": LIB, "check.py": CHECK}
        root = project({"codemark.toml": f"candidates = 1\n{settings}"} | files)
        result = codemark.mark(
            path, key=key, model="scripted", mode="rewrite", test_command=command, **given
        )
        log = root / ".codemark/rewrite.log"
        entries = map(json.loads, log.read_text().splitlines()) if log.exists() else []
        return SimpleNamespace(
            text=(root / path).read_bytes().decode(),
            rewritten=result.files[0].units_rewritten,
            reasons=[(e["unit"], e["round"], e["reason"]) for e in entries],
            prompts=[body["prompt"] for _, body, _ in server.requests if "def " in str(body)],
        )

    with Vllm() as server:
        run.server = server
        yield run


def test_a_broken_candidate_is_repaired_in_later_rounds(rewrite, key):
    broken, wrong = GOOD.replace("prices:", "prices"), GOOD.replace("+=", "-=")
    run = rewrite(refactor=broken, syntax=wrong, behaviour=GOOD)
    assert is_one_of(run.text, LIB, BODY, GOOD) and run.rewritten == 1
    assert run.reasons[-1][1] == 2 and "agrees with the original" in run.reasons[-1][2]
    assert [p for p in run.prompts if "was refused" in p and "expected ':'" in p]
    assert [p for p in run.prompts if "returns 3, and this returns -3" in p and "amount -= " in p]
    assert ("untested", 0, "no test runs it") in run.reasons
    assert not [prompt for prompt in run.prompts if "untested" in prompt]
    assert key.secret.hex() not in str(rewrite.server.requests)


def test_the_forks_of_refused_samples_are_returned_and_survive_a_resumption(rewrite, monkeypatch):
    results = []
    real = pipeline.rewrite

    def watched(*arguments, **options):
        results.append(real(*arguments, **options))
        return results[-1]

    monkeypatch.setattr(pipeline, "rewrite", watched)
    wrong = GOOD.replace("+=", "-=")
    first, second = (rewrite(refactor=wrong, diff=True, settings="rounds = 0") for _ in range(2))
    assert first.prompts and not second.prompts and not first.rewritten
    ((fork,),), (again,) = (list(result.values()) for result in results)
    assert again == (fork,) and len(fork) == 12
    for body in spelled(wrong):
        assert len(carriers_in("def total(prices):" + body, SCANNER) & set(fork)) == 1


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("amount = 1000", "amount = 999", "no test runs"),
        ("    if amount > 1000:\n        amount = 1000\n", "", "no test runs"),
        ("amount +=", "if prices:\n            amount +=", "every changed line and branch"),
        (f"+= {ANY}", f"+= abs({ANY})", "differs from the original"),
        ("in prices:", "in prices:\n        import os", "`os`"),
        ("in prices:", "in prices:\n        print(amount)", "`print`"),
        ("    # Each in turn.\n", "", "comments"),
        ("amount +=", "amount = amount +", "nothing but names and layout"),
        (ANY, "price", "none of the mark"),
    ],
)
def test_what_is_refused(rewrite, old, new, reason):
    run = rewrite(refactor=GOOD.replace(old, new), settings="rounds = 0")
    assert run.text == LIB
    assert [entry for entry in run.reasons if reason in entry[2]], run.reasons


def test_made_up_comments_go_and_the_files_own_layout_stays(rewrite):
    def saved(text):
        return "\ufeff" + text.replace("    ", "\t").replace("\n", "\r\n")

    reply = GOOD.replace("prices:", "prices:  # Add it.") + "\n\nprint(total([]))"
    text = rewrite({"lib.py": saved(LIB), "check.py": CHECK}, refactor=reply).text
    assert text in [saved(LIB.replace(BODY, body)) for body in spelled(GOOD)]


def test_a_users_prompts_are_used_and_a_retired_one_gets_a_notice(rewrite, caplog):
    files = {
        "mine/refactor.txt": "[system]\nBe brief.\n$examples\n[user]\n$source\n[assistant]\n$head",
        "mine/examples-python.txt": "[user]\nold\n[assistant]\nnew\n",
        "mine/edits-python.txt": "",
    }
    files |= {"lib.py": LIB, "check.py": CHECK}
    run = rewrite(files, settings='prompts = "mine"', refactor=GOOD)
    assert run.rewritten == 1
    assert run.prompts[0].startswith("<|system|>Be brief.<|user|>old<|assistant|>new<|user|>def")
    assert "edits-python.txt no longer used" in caplog.text


def test_a_run_that_the_server_breaks_off_resumes(rewrite):
    replies = {"refactor": GOOD.replace("+=", "-="), "behaviour": GOOD}
    rewrite.server.interfere = lambda _, body: "does not behave" in str(body) and (401, {})
    with pytest.raises(codemark.CodemarkError, match="denies access"):
        rewrite(**replies)
    rewrite.server.interfere = lambda *_: None
    run = rewrite(**replies)
    assert run.rewritten == 1 and "returns -3" in run.prompts[0]


def test_a_function_that_is_too_long_for_the_server_stays(rewrite):
    refusal = 400, {"message": "This model's maximum context length is 9 tokens."}
    rewrite.server.interfere = lambda _, body: "```" in str(body) and refusal
    run = rewrite(refactor=GOOD)
    assert run.text == LIB and "maximum context length" in run.reasons[-1][2]


def test_a_short_budget_goes_to_the_functions_with_most_to_gain(rewrite, caplog):
    small = "".join(f"def small{n}(a):\n    return a + {n}\n\n\n" for n in range(12))
    calls = "".join(f"lib.small{n}(1)\n" for n in range(12))
    rewrite.server.interfere = lambda _, body: time.sleep(1.2 * ("```" in str(body)))
    files = {"lib.py": small + LIB, "check.py": CHECK + calls}
    run = rewrite(files, settings="time_budget = 1", refactor=GOOD)
    assert len(run.prompts) <= 8 and "def total" in "".join(run.prompts)
    assert "the time budget ran out" in caplog.text


def test_without_tests_it_writes_only_a_copy(rewrite, tmp_path, caplog):
    with pytest.raises(codemark.CodemarkError, match="--no-tests and --output"):
        rewrite(refactor=GOOD, run_tests=False)
    assert rewrite(refactor=GOOD, run_tests=False, output=tmp_path / "out").text == LIB
    assert is_one_of((tmp_path / "out/lib.py").read_text(), LIB, BODY, GOOD)
    assert "these rewrites are untested" in caplog.text


LOOP = "\n    T s = 0;\n    for (T k = 0; k < n; k++)\n        s = s + k;\n    return s;\n}"
C, JS = LOOP.replace("T", "int"), LOOP.replace("T", "let")
JAVA = (
    "class Sum {\n    static int sum(int n) {" + C.replace("\n", "\n    ") + "\n"
    "    public static void main(String[] a) { System.exit(sum(4) - 6); }\n}\n"
)
OTHERS = {
    "sum.c": (
        "int sum(int n) {" + C + "\nint main(void) { return sum(4) - 6; }\n",
        "cc sum.c && ./a.out",
    ),
    "Sum.java": (JAVA, "java Sum.java"),
    "sum.js": ("function sum(n) {" + JS + "\nprocess.exit(sum(4) - 6);\n", "node sum.js"),
}


@pytest.mark.parametrize("path", OTHERS)
def test_other_languages(rewrite, path):
    source, command = OTHERS[path]
    body = (JS if path.endswith("js") else C).replace("k", ANY)
    wrong, good = (body.replace("s = s +", new) for new in ("s -=", "s +="))
    settings = {"path": path, "command": command, "refactor": wrong, "behaviour": good}
    run = rewrite({path: source}, **settings)
    assert run.rewritten == 1 and "s += price" in run.text
    assert run.reasons[-2][2].startswith("tests failed") and "not compared" in run.reasons[-1][2]


def test_the_registry_has_a_rewrite_and_its_original(rewrite, key):
    assert rewrite(refactor=GOOD).rewritten == 1
    entries = Registry(Path(REGISTRY_FILE), key).entries()
    assert len({entry.grams.tobytes() for entry in entries if entry.name == "total"}) == 2
