import pytest

from codemark.auditing.answers import Answer
from codemark.auditing.reading import carriers_in, function_in, is_finished
from codemark.auditing.selection import select
from codemark.languages import markable_for
from codemark.project.config import Config
from codemark.scheme.reader import read_carriers
from codemark.scheme.table import Channel

PYTHON = '''class Parser:
    def split(self, text, sep):
        """Cut it up.

        ```
        split("a b")
        ```
        """
        idx = text.find_separator(sep)
        if idx < self.shortest_prefix:
            msg = """
no separator"""
        else:
            msg = self.describe_position(idx)
        return msg
'''
SCRIPT = """class Parser {
  split(text, sep) {
    const idx = text.findSeparator(sep);
    if (idx < this.shortestPrefix) {
      this.complain(text);
    } else {
      this.rememberPosition(idx);
    }
  }
}
"""


def guided(carriers):
    own = carriers.take((carriers.channel == Channel.NAMES) | (carriers.channel == Channel.FORMS))
    return set(zip(own.digest.tolist(), own.variant.tolist(), strict=True))


@pytest.fixture(params=[("a.py", PYTHON), ("a.js", SCRIPT), ("a.ts", SCRIPT)], ids=lambda p: p[0])
def case(request, project):
    """An opening, the rest of its function, and the carriers that marking sees there."""
    name, text = request.param
    root = project({name: text})
    (opening,) = select(root, [root], Config()).openings
    rest = text.removeprefix(opening.prompt)
    (unit,) = markable_for(name).units(text.encode())
    expected = guided(read_carriers(unit.text(text.encode()), opening.language))
    assert len(expected) >= 2
    return opening, rest if name == "a.py" else rest.removesuffix("}\n"), expected


SHAPES = {
    "continued": lambda o, rest: Answer(rest),
    "echoed": lambda o, rest: Answer(o.prompt + rest),
    "windows": lambda o, rest: Answer(rest.replace("\n", "\r\n")),
    "runs on": lambda o, rest: Answer(rest + "\nfunction = 1\ndef other():\n    tmp = a.b_c_d()\n"),
    "fenced in its class": lambda o, rest: Answer(
        f"Sure!\n```x\n{o.prompt}{rest}```\nEnjoy.", True
    ),
    "at the margin": lambda o, rest: Answer(
        "```\n" + (o.head + rest).replace("\n  ", "\n").removeprefix("  ") + "```", True
    ),
    "fence left open": lambda o, rest: Answer(f"~~~\n{o.head}{rest}", True),
    "bare": lambda o, rest: Answer(o.head + rest + "\nThat is all.", True),
    "after thinking": lambda o, rest: Answer(
        f"<think>\n```\n{o.head}{rest * 2}```\n</think>\n```\n{o.head}{rest}```", True
    ),
    "only the rest": lambda o, rest: Answer(f"```\n{rest.lstrip(chr(10))}```", True),
    "after talk from a completions API": lambda o, rest: Answer(
        f"Here is the function:\n\n```\n{o.head}{rest}```\nIt splits."
    ),
    "fenced by a completions API": lambda o, rest: Answer(f"\n```\n{o.head}{rest}```"),
}


@pytest.mark.parametrize("shape", SHAPES)
def test_an_answer_gives_the_carriers_of_its_function(case, shape):
    opening, rest, expected = case
    assert guided(carriers_in(opening, SHAPES[shape](opening, rest))) == expected


def test_a_body_without_its_indentation_is_put_under_the_head(project):
    root = project({"a.py": "class A:\n\tdef f(self):\n\t\t'Doc.'\n\t\tpass\n"})
    (opening,) = select(root, [root], Config()).openings
    answer = Answer("```\nx = 1\nreturn x\n```", is_chat=True)
    assert function_in(opening, answer).startswith(
        b"\tdef f(self):\n\t\t'Doc.'\n\t\tx = 1\n\t\tret"
    )


def test_an_answer_may_be_cut_anywhere(case):
    opening, rest, expected = case
    found = [guided(carriers_in(opening, Answer(rest[:cut]))) for cut in range(len(rest))]
    assert not found[0]
    assert found[rest.index("Prefix" if "Prefix" in rest else "_prefix")] & expected


def test_a_function_is_finished_only_once_it_is_left(case):
    opening, rest, _ = case
    assert not any(is_finished(opening, rest[:cut]) for cut in range(len(rest) - 1))
    assert is_finished(opening, rest + opening.head[:8])


@pytest.mark.parametrize("is_chat", [False, True])
def test_a_copy_of_the_prompt_holds_no_carrier(case, is_chat):
    opening, _, _ = case
    assert not len(carriers_in(opening, Answer(opening.prompt, is_chat)))


@pytest.mark.parametrize("text", ["", "\ud800\0\x1b", ")" * 500, "(" * 500, "`" * 500, '"""'])
def test_garbage_holds_no_names_or_forms(case, text):
    opening, _, _ = case
    for is_chat in (False, True):
        assert not guided(carriers_in(opening, Answer(text, is_chat)))
