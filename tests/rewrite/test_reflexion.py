"""The loop's control flow, with a scripted model. test_real_rewrites.py uses a real one."""

import json
from types import SimpleNamespace

import pytest

import codemark
from codemark.languages import rule_names
from codemark.models.choice import ModelChoice
from codemark.rewrite import reflexion, sampling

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
GOOD = BODY.replace("amount = amount + price", "amount += price")


class Script:
    """Stands in for a model whose tokens are characters."""

    def __init__(self):
        self.replies, self.prompts = [], []
        self.tokenizer = self
        self.chat_template = self.bos_token_id = None
        self.model = self

    def encode(self, text):
        return list(map(ord, text))

    def decode(self, tokens, **_):
        return "".join(map(chr, tokens))

    def __call__(self, text, **_):
        return {"input_ids": self.encode(text)}

    def __len__(self):
        return 128

    def sample(self, order, processor):
        if order.permits:
            self.excerpt_prompts.append(self.decode(order.prompt))
            replies = self.excerpts.get(self.decode(order.original))
            return [replies.pop(0)] if replies else []
        self.prompts.append(self.decode(order.prompt))
        reply = self.replies.pop(0) if self.replies else []
        if isinstance(reply, BaseException):
            raise reply
        return reply


@pytest.fixture
def rewrite(project, key, monkeypatch):
    script = Script()
    monkeypatch.setattr(ModelChoice, "causal", script)
    monkeypatch.setattr(ModelChoice, "prepare", lambda self: None)
    monkeypatch.setattr(sampling, "Sampler", lambda model: script)
    # A script cannot aim at the key, so every change counts as evidence.
    counter = iter(range(10**6))
    monkeypatch.setattr(reflexion, "text_score", lambda *_: (next(counter), 1))

    def run(*replies, files=None, path="lib.py", command="python check.py", excerpts=(), **options):
        settings = f"disable = {json.dumps(sorted(rule_names()))}\ntest_timeout = 8\n"
        if "check.py" in command:
            settings = settings.replace("= 8", "= 1.5")
        files = files or {"lib.py": LIB, "check.py": CHECK}
        root = project({"codemark.toml": settings} | files)
        script.replies, script.prompts = list(replies), []
        script.excerpts, script.excerpt_prompts = dict(excerpts), []
        result = codemark.mark(
            path, key=key, model="scripted", mode="rewrite", test_command=command, **options
        )
        log = root / ".codemark/rewrite.log"
        entries = (
            [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []
        )
        return SimpleNamespace(
            text=(root / path).read_text(),
            rewritten=result.files[0].units_rewritten,
            reasons=[(e["unit"], e["round"], e["reason"]) for e in entries],
            prompts=script.prompts,
            excerpt_prompts=script.excerpt_prompts,
        )

    return run


def test_a_broken_candidate_is_repaired_in_a_later_round(rewrite):
    run = rewrite([GOOD.replace("prices:", "prices")], [GOOD.replace("+=", "-=")], [GOOD])
    assert run.text == LIB.replace(BODY, GOOD)
    assert run.rewritten == 1
    first, syntax, behaviour = run.prompts
    assert first.endswith("def total(prices):")
    assert "expected ':'" in syntax
    assert "AssertionError: wrong total" in behaviour
    assert "amount -= price" in behaviour
    assert "amount = amount + price" in behaviour


def test_excerpts_are_repaired_by_themselves_and_several_are_kept(rewrite):
    lib = "def f(n):\n    s = 1\n    for i in range(0, n):\n        s = s + i\n    return s\n"
    files = {"lib.py": lib, "check.py": "import lib\nassert lib.f(4) == 7, 'wrong sum'\n"}
    loop = {"for i in range(0, n):": ["for i in range(n):"]}
    both = rewrite(files=files, excerpts=loop | {"s = s + i": ["s += i"]})
    assert both.text == lib.replace("0, n", "n").replace("= s + i", "+= i")

    files["lib.py"] = lib = lib.replace("s = 1", "s = 3 - 2")
    repaired = rewrite(files=files, excerpts={"s = s + i": ["s -= i", "s += i"]})
    assert repaired.text == lib.replace("= s + i", "+= i")
    assert "s -= i\n\nIt was refused: " in repaired.excerpt_prompts[-1]
    assert "wrong sum" in repaired.excerpt_prompts[-1]


def test_a_function_that_no_test_runs_is_never_offered(rewrite):
    run = rewrite()
    assert ("untested", 0, "no test runs it") in run.reasons
    assert [prompt for prompt in run.prompts if "untested" in prompt] == []
    assert len(run.prompts) == 4


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("amount += price", "while price:\n            amount += price", "did not finish"),
        ("amount = 1000", "amount = 999", "no test runs"),
        ("    if amount > 1000:\n        amount = 1000\n", "", "no test runs"),
        (
            "amount += price",
            "if price:\n            amount += price",
            "every changed line and branch",
        ),
        ("+= price", "+= price or 0", "do not run every changed line and branch"),
        ("+= price", "+= price\n        import os", "`import`"),
        ("+= price", "+= price * RATE", "`RATE`"),
        ("+= price", "+= price\n        print(price)", "`print`"),
        ("+= price", "+= price\n        prices.clear()", "`clear`"),
        ("+= price", "+= price + 0", "does nothing"),
        ("    # Each in turn.\n", "", "comments"),
        ("amount += price", "amount = (amount + price)", "nothing but names and layout"),
    ],
)
def test_what_is_refused(rewrite, old, new, reason):
    run = rewrite([GOOD.replace(old, new)])
    assert run.text == LIB
    assert [entry for entry in run.reasons if reason in entry[2]], run.reasons


def test_made_up_comments_and_what_follows_the_function_are_dropped(rewrite):
    reply = GOOD.replace("+= price", "+= price  # Add it.") + "\n\nprint(total([]))\n```\nDone!"
    assert rewrite([reply]).text == LIB.replace(BODY, GOOD)


def test_a_renamed_function_gets_its_name_back(rewrite, project):
    prompt = "[user]\n$source\n[assistant]\n```python\n"
    files = {"lib.py": LIB, "check.py": CHECK, "mine/refactor.txt": prompt}
    files["codemark.toml"] = f'prompts = "mine"\ndisable = {json.dumps(sorted(rule_names()))}'
    reply = "def helper(x):\n    return x\n\ndef get_total(prices):" + GOOD
    assert rewrite([reply], files=files).text == LIB.replace(BODY, GOOD)


def test_an_interrupted_run_resumes(rewrite):
    with pytest.raises(KeyboardInterrupt):
        rewrite([GOOD.replace("+=", "-=")], KeyboardInterrupt())
    run = rewrite([GOOD])
    assert (len(run.prompts), run.rewritten) == (1, 1)
    assert "wrong total" in run.prompts[0]


def test_without_tests_it_writes_only_a_copy(rewrite, tmp_path, caplog):
    with pytest.raises(codemark.CodemarkError, match="--no-tests and --output"):
        rewrite([GOOD], run_tests=False)
    assert rewrite([GOOD], run_tests=False, output=tmp_path / "out").text == LIB
    assert (tmp_path / "out/lib.py").read_text() == LIB.replace(BODY, GOOD)
    assert "these rewrites are untested" in caplog.text


LOOP = "\n    {0} s = 0;\n    for ({0} i = 0; i < n; i++)\n        s = s + i;\n    return s;\n}}"
C, JS = LOOP.format("int"), LOOP.format("let")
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
    body = JS if path.endswith("js") else C
    always = "if (!false) s += i" if path.endswith("java") else "if (n) s += i"
    replies = [[body.replace("s = s + i", new)] for new in (always, "s -= i", "s += i")]
    run = rewrite(*replies, files={path: source}, path=path, command=command)
    assert run.text == source.replace("s = s + i", "s += i")
    reasons = [reason for unit, _, reason in run.reasons if unit.endswith("sum")]
    assert [reason[:16] for reason in reasons] == [
        "the tests do not",
        "tests failed: ex",
        "the tests run al",
    ]
