"""The whole loop, with a scripted model behind a server. Nothing of codemark is stubbed."""

import json
import re
import time
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest

import codemark
from codemark.languages import rule_names
from codemark.registry import imprint
from codemark.registry.entries import Rewrite
from codemark.registry.rewrites import draws_in
from codemark.registry.store import REGISTRY_FILE, Registry
from codemark.scheme.python.reader import Python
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
            asked = asked.rpartition("<|user|>")[2]
            kind = next((name for name, words in PROMPTS.items() if words in asked), "refactor")
            head = said[: (said + "\n").find("\n", said.find("("))]
            known = [] if "untested" in head else bodies.get(kind, [])
            return [f"{head}{body}\n```\nDone." for body in known]

        server.replies, server.requests = replies, []
        disabled = json.dumps(sorted(given.pop("disabled", rule_names())))
        settings += f'\nendpoint = "{server.url}"\ndisable = {disabled}'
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


def test_a_unit_that_keeps_no_rewrite_is_registered_as_asked(rewrite, key):
    assert not rewrite(refactor=GOOD.replace("+=", "-="), settings="rounds = 0").rewritten
    entries = Registry(Path(REGISTRY_FILE), key).entries()
    assert [entry.rewrite.forks for entry in entries] == [()]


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


LEDGER = """\
def settle(entries, fee):
    balance = 0
    overdrawn = []
    for entry in entries:
        balance = balance + entry["amount"] - fee
        if balance < 0:
            overdrawn.append(entry["reference"].strip().upper())
    summary = {"balance": balance, "overdrawn": sorted(overdrawn), "entries": len(entries)}
    return summary
"""
SETTLED = LEDGER[LEDGER.index("\n") : -1].replace("= balance +", "+=")
for _name, _others in {
    "balance": "balance|total|running|net|funds|saldo",
    "overdrawn": "overdrawn|short|late|owing|flagged|red",
    "entry": "entry|item|row|record|posting|line",
    "summary": "summary|result|report|outcome|totals|answer",
}.items():
    SETTLED = re.sub(rf'(?<!")\b{_name}\b(?!")', f"{{{_others}}}", SETTLED)
SETTLING = {
    "lib.py": LEDGER,
    "check.py": "import lib\nrows = [{'amount': n, 'reference': 'a'} for n in (5, -9)]\n"
    "assert lib.settle(rows, 1)['balance'] == -6\n",
}


def copy_of(text, key, folder, **options):
    (folder / "found.py").write_text(text)
    result = codemark.verify(folder / "found.py", key=key, **options)
    return result.copies[0], result


@pytest.fixture
def elsewhere(tmp_path_factory):
    return tmp_path_factory.mktemp("elsewhere")


def test_the_models_draws_reach_the_verifier(rewrite, key, elsewhere):
    run = rewrite(SETTLING, refactor=SETTLED, settings="strength = 0.4")
    copy, result = copy_of(run.text, key, elsewhere)
    assert (copy.unit, copy.choices, copy.agree) == ("settle", 4, 4)
    # Four draws of one in six, less the price of the sample and of the function.
    assert -2.4 < copy.log10_p < -1.7 and result.log10_p < -1.5
    assert copy_of(LEDGER, key, elsewhere)[0].log10_p > -1


def test_the_draws_for_a_tag_count_only_for_it(rewrite, key, elsewhere):
    rewrite(
        SETTLING, refactor=SETTLED, settings="strength = 0.4", tag="Acme", output=elsewhere / "out"
    )
    entries = Registry(Path(REGISTRY_FILE), key).entries()
    ((frequency, *_, forks),) = {entry.rewrite for entry in entries} - {None}
    copy, result = copy_of((elsewhere / "out/lib.py").read_text(), key, elsewhere, alpha=0.5)
    assert len(forks) == copy.agree == 4 and (result.tag, result.frequency) == ("Acme", frequency)


@pytest.mark.parametrize("profile", ["plain", "dense"])
def test_guided_finishing_spares_what_the_model_drew(rewrite, key, monkeypatch, profile):
    monkeypatch.setattr("codemark.guided.stage.strengthen", lambda *arguments: -99.0)
    run = rewrite(SETTLING, refactor=SETTLED, disabled=(), profile=profile)
    entries = Registry(Path(REGISTRY_FILE), key).entries()
    ((*_, forks),) = {entry.rewrite for entry in entries} - {None}
    draws = draws_in(imprint.of_text(run.text.encode(), Python())[0], forks)
    assert [draw.agrees for draw in draws] == [True] * 4


def test_two_runs_from_one_seed_count_once(rewrite, key, elsewhere):
    """As on two machines, whose logits differ in the last digits."""
    text = rewrite(SETTLING, refactor=SETTLED, settings="strength = 0.4").text
    once = copy_of(text, key, elsewhere)[0]
    registry = Registry(Path(REGISTRY_FILE), key)
    (entry,) = (entry for entry in registry.entries() if entry.rewrite)
    forks = tuple(fork._replace(surprise=fork.surprise - 1) for fork in entry.rewrite.forks)
    assert registry.add([replace(entry, rewrite=entry.rewrite._replace(forks=forks))])
    twice = copy_of(text, key, elsewhere)[0]
    assert twice.choices == once.choices and once.log10_p < twice.log10_p < -1


def test_hundreds_of_tags_leave_the_evidence_whole(rewrite, key, elsewhere):
    text = rewrite(SETTLING, refactor=SETTLED, settings="strength = 0.4").text
    before = copy_of(text, key, elsewhere)[0]
    registry = Registry(Path(REGISTRY_FILE), key)
    (entry,) = (entry for entry in registry.entries() if entry.rewrite)
    registry.add(replace(entry, rewrite=Rewrite(n, n)) for n in range(2, 300))
    assert copy_of(text, key, elsewhere)[0] == before
