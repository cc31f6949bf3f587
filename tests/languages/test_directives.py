"""An edit at `HERE` disturbs a directive, and one at `FREE` does not."""

import re

import pytest

from codemark.languages import markable_for, reader_for
from codemark.languages.directives import BY_HAND, disturbs
from codemark.languages.edits import Edit, Style, Unsafe

LAYOUT = [
    (".py", "FREE\n# fmt: off\nHERE\nif a:\n    HERE\n# fmt: on\nFREE\n"),
    (".py", "if a:\n    # fmt: off\n    HERE\nFREE\n"),
    (".py", "FREE\n# yapf: disable\nHERE\n"),
    (".py", "FREE\nx = [\n    HERE,\n]  # fmt: skip\nFREE\n"),
    (".py", "x = [\n    HERE,\n]  # yapf: disable\nFREE\n"),
    (".js", "FREE;\n// prettier-ignore\nconst m = [\n  HERE,\nHERE];\nFREE;\n"),
    (".js", "// biome-ignore format: a table\nf(a,\n  HERE);\nFREE;\n"),
    (".jsx", "<a>\n  {/* prettier-ignore */}\n  <b\n    c={HERE} />\n  {FREE}\n</a>;\n"),
    (".c", "// clang-format off\nHERE;\n// clang-format on\nFREE;\n"),
    (".java", "// @formatter:off\nHERE;\n// @formatter:on\nFREE;\n"),
    (".rs", "FREE;\n#[rustfmt::skip]\nlet m = [\n    HERE,\n];\nFREE;\n"),
]
LINT = [
    (".py", "FREE\nHERE = 1  # noqa: N806\nFREE\n"),
    (".py", "run(HERE)  # Trusted.  # nosec\nFREE\n"),
    (".py", "# pylint: disable-next=invalid-name\nHERE = 1\nFREE\n"),
    (".py", "def f():  # noqa: C901\n    HERE\nFREE\n"),
    (".py", "FREE = '# noqa'\nFREE  # No quarrel.\n"),
    (".js", "/* eslint-disable-next-line no-bitwise --\n   a mask */\nHERE;\nFREE;\n"),
    (".js", "HERE; // eslint-disable-line\nFREE;\n"),
    (".go", "HERE() //nolint:errcheck\nFREE()\n"),
    (".c", "// NOLINTNEXTLINE(bugprone-branch-clone)\nHERE;\nFREE;\n"),
]
OTHER = [
    (".py", "f(HERE)  # type: ignore[arg-type]\nFREE\n"),
    (".py", "f(HERE)  # pyright: ignore\nFREE\n"),
    (".py", "if HERE:  # pragma: no cover\n    FREE\n"),
    (".ts", "// @ts-expect-error: the types\n// are old.\n\nHERE;\nFREE;\n"),
    (".js", "/* istanbul ignore else */\nif (a) {\n  b;\n} else {\n  HERE;\n}\nFREE;\n"),
    (".js", "/* c8 ignore next 2 */\na;\nHERE;\nFREE;\n"),
    (".js", "x = /* #__PURE__ */ f(HERE);\nFREE;\n"),
]


def disturbed(suffix, text, new):
    places = list(re.finditer("HERE|FREE", text))
    scanner = reader_for("x" + suffix).scanner
    return [m[0] for m in places if disturbs(text.encode(), [Edit(*m.span(), new)], scanner, 88)]


@pytest.mark.parametrize(("suffix", "text"), LAYOUT + LINT + OTHER)
def test_what_a_directive_covers(suffix, text):
    covered = re.findall("HERE", text)
    assert disturbed(suffix, text, b"f(1)") == covered
    assert disturbed(suffix, text, b"name") == ([] if (suffix, text) in OTHER else covered)


def test_a_rename_must_not_make_a_formatter_wrap_the_line():
    assert disturbed(".py", "f(HERE)  # type: ignore\n", b"n" * 90) == ["HERE"]


def test_a_blank_line_may_not_part_a_directive_from_its_line():
    text, marking = b"a();\n// @ts-ignore\nb();\nc();\n", markable_for("x.ts")
    starts = [0, *(match.end() for match in re.finditer(b"\n", text))]
    found = [marking.disturbs(text, [Edit(at, at, b"\n")], Style()) for at in starts]
    assert found == [False, False, True, False, False]


def test_nothing_crosses_the_edge_of_a_region():
    text = b"a();\n/* c8 ignore start */\nb();\nc();\n"
    swap = [Edit(0, 1, b"c"), Edit(len(text) - 5, len(text) - 4, b"a")]
    assert markable_for("x.js").disturbs(text, swap, Style())


@pytest.mark.parametrize(
    ("suffix", "source"),
    [
        (".py", "def a(): pass\n# fmt: off\ndef b(): pass\n# fmt: on\ndef c(): pass\n"),
        (".js", "function a() {}\n// prettier-ignore\nx = {\n  b() {},\n};\nfunction c() {}\n"),
    ],
)
def test_a_region_that_begins_outside_freezes_the_unit(suffix, source):
    units = markable_for("x" + suffix).units(source.encode())
    assert [unit.frozen for unit in units] == [None, BY_HAND, None]


def test_flips_renames_and_new_variables_all_ask():
    marking = markable_for("x.py")
    text = b"def f(a):\n    res = g(a)\n    return g(res, 12345) if a else 0  # noqa: X1\n"
    sites = marking.reader.read(text)[1][0].sites
    assert sites
    for site in sites:
        with pytest.raises(Unsafe):
            marking.flip(site, Style())
    assert not marking.variables(text, Style())
    assert marking.variables(text.replace(b"noqa", b"note"), Style())
    text = b"def f(a):\n    # pyre-ignore\n    return g(a, 12345)\n"
    assert not list(marking.with_new_variable(text, "x", Style()))
    assert list(marking.with_new_variable(text.replace(b"pyre", b"just"), "x", Style()))
