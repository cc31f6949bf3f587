"""The same checks for every language in the table. A new one needs a sample here."""

import contextlib
from collections import Counter
from pathlib import Path

import pytest

from codemark.languages import BY_SUFFIX, LANGUAGES, by_suffix, markable_for, rule_names
from codemark.languages.edits import Unsafe, apply_edits
from codemark.languages.optout import OPTED_OUT
from codemark.scheme.reader import read_carriers

FIXTURES = Path(__file__).parents[1] / "scheme" / "fixtures"
BODY = "int total = 0;\n  for (int i = 0; i < n; i++) total += i;\n  return total;\n}\n"
SENTENCE = "The ferry leaves the harbour at dawn, and it calls at three islands on its way north.\n"
GO = "package a\n\nfunc sum(n int) int {\n\ttotal := 0\n\tlast := 1\n\treturn total + last\n}\n"
RUST = "fn sum(n: u8) -> u8 {\n    let total = 0;\n    let last = 1;\n    total + last\n}\n"
SCRIPT = (FIXTURES / "forms.js.txt").read_text()
COMPONENT = f"<template><p>It's {{{{ `a` }}}}</p></template>\n<script>\n{SCRIPT}</script>\n"
# For each language's first suffix: a text, and how a line of comment starts.
SAMPLES = {
    ".py": ((FIXTURES / "forms.py.txt").read_text(), "#"),
    ".js": ((FIXTURES / "forms.js.txt").read_text(), "//"),
    ".java": ("class A {\nstatic int sum(int n) {\n  " + BODY + "}\n", "//"),
    ".c": ("int sum(int n) {\n  " + BODY, "//"),
    ".md": ("# Ferries\n\n" + SENTENCE, None),
    ".adoc": (SENTENCE, None),
    ".h": ("static int sum(int n) {\n  " + BODY, "//"),
    ".cc": ("int A::sum(int n) {\n  " + BODY, "//"),
    ".cs": ("class A {\nstatic int Sum(int n) {\n  " + BODY + "}\n", "//"),
    ".go": (GO, "//"),
    ".rs": (RUST, "//"),
    ".vue": (COMPONENT, "//"),
    ".svelte": (COMPONENT, "//"),
    ".kt": ((FIXTURES / "tokens.go.txt").read_text(), "//"),
    ".rb": ((FIXTURES / "tokens.rb.txt").read_text(), "#"),
    ".lua": ((FIXTURES / "tokens.lua.txt").read_text(), "--"),
}
FIRST = [language.suffixes.split()[0] for language in LANGUAGES]
MARKED = [suffix for suffix in FIRST if BY_SUFFIX[suffix].marking]
GUIDED = [suffix for suffix in MARKED if markable_for("x" + suffix).flips]
STEERED = [suffix for suffix in MARKED if markable_for("x" + suffix).is_steered]
each_language = pytest.mark.parametrize("suffix", FIRST)
each_marked = pytest.mark.parametrize("suffix", MARKED)
each_guided = pytest.mark.parametrize("suffix", GUIDED)


def sample(suffix):
    return SAMPLES[suffix][0].encode()


def carriers(source, suffix):
    found = read_carriers(source, by_suffix(suffix))
    return Counter(zip(found.digest.tolist(), found.variant.tolist(), strict=True))


def sites(marking, text):
    return [site for reading in marking.reader.read(text)[1] for site in reading.sites]


def units_and_style(suffix):
    marking, source, path = markable_for("x" + suffix), sample(suffix), Path("/none/x" + suffix)
    style = marking.survey(path.parent, [], False).style(path, source)
    return marking, marking.units(source), style


def test_no_suffix_is_claimed_twice_and_each_has_its_reader():
    assert sum(len(language.suffixes.split()) for language in LANGUAGES) == len(BY_SUFFIX)
    assert {s: by_suffix(s).name for s in BY_SUFFIX} == {
        s: v.read_as or v.name for s, v in BY_SUFFIX.items()
    }


@each_language
def test_blank_lines_and_comments_change_no_carrier(suffix):
    source, comment = sample(suffix), SAMPLES[suffix][1]
    note = f"{comment} a note\n".encode() if comment else b""
    assert (
        carriers(b"\n" + note + source + b"\n\n" + note, suffix) == carriers(source, suffix) != {}
    )


@each_language
def test_any_part_of_a_text_can_be_read(suffix):
    source = sample(suffix)[:3000]
    for cut in range(0, len(source), len(source) // 12):
        for part in (source[:cut], source[cut:]):
            found = read_carriers(part, by_suffix(suffix))
            assert all(1 <= line <= part.count(b"\n") + 1 for line in found.line)


@each_marked
def test_units_lie_apart_and_go_back_unchanged(suffix):
    source = sample(suffix)
    units = markable_for("x" + suffix).units(source)
    assert units and all(unit.name and not unit.frozen for unit in units)
    assert apply_edits(source, [unit.edit(unit.text(source)) for unit in units]) == source


@each_marked
def test_the_static_gate_sees_damage(suffix, tmp_path):
    marking, source = markable_for("x" + suffix), sample(suffix)
    path, comment = tmp_path / f"A{suffix}", SAMPLES[suffix][1]
    assert marking.syntax_error(source, path) is None
    code, tag, markup = source.partition(b"</script>")
    noted = code + f"\n{comment or '#'} a note\n".encode() + tag + markup
    assert marking.interface(noted, False) != marking.interface(source, False)
    assert comment is None or marking.syntax_error(code + b"\n) (\n" + tag + markup, path)


@pytest.mark.parametrize("suffix", [suffix for suffix in MARKED if SAMPLES[suffix][1]])
def test_a_comment_opts_one_unit_out(suffix):
    marking, source = markable_for("x" + suffix), sample(suffix)
    at = marking.units(source)[0].start
    opted = source[:at] + f"{SAMPLES[suffix][1]} codemark: skip\n".encode() + source[at:]
    first, *others = marking.units(opted)
    assert first.frozen == OPTED_OUT and not any(unit.frozen for unit in others)


@each_guided
def test_every_rule_flips_its_carrier_and_keeps_the_interface(suffix):
    marking, units, style = units_and_style(suffix)
    flipped = set()
    for text in (unit.text(sample(suffix)) for unit in units):
        for site in sites(marking, text):
            with contextlib.suppress(Unsafe):
                after = apply_edits(text, marking.flip(site, style))
                assert marking.interface(after, False) == marking.interface(text, False)
                if (site.context, 1 - site.variant) in {s[1:3] for s in sites(marking, after)}:
                    flipped.add(site.rule)
    assert flipped == {rule.name for rule in marking.reader.rules} == marking.flips.keys()


@each_guided
def test_renaming_changes_no_form_and_keeps_the_interface(suffix):
    marking, units, style = units_and_style(suffix)
    renamed = 0
    for text in (unit.text(sample(suffix)) for unit in units):
        for variable in marking.variables(text, style):
            after = apply_edits(text, variable.renamed("fresh1"))
            assert marking.interface(after, True) == marking.interface(text, True)
            forms = [{(s.context, s.variant) for s in sites(marking, t)} for t in (text, after)]
            assert forms[0] == forms[1]
            renamed += after != text
    assert renamed >= 10


@pytest.mark.parametrize("suffix", STEERED)
def test_names_and_variations_change_tokens_and_keep_the_interface(suffix):
    marking, (unit,), style = units_and_style(suffix)
    text = unit.text(sample(suffix))
    renames = [variable.renamed("fresh1") for variable in marking.variables(text, style)]
    variations = list(marking.variations(text, style))
    assert renames and variations
    assert {one.rule for one in variations} <= set(marking.variation_rules) <= rule_names()
    for edits in renames + [one.edits for one in variations]:
        after = apply_edits(text, edits)
        assert carriers(after, suffix) != carriers(text, suffix)
        assert marking.interface(after, False) == marking.interface(text, False)


@pytest.mark.parametrize("header", ["{} {{ // codemark: skip", "// codemark: skip\n{} {{"])
@pytest.mark.parametrize(
    ("suffix", "kind", "method"),
    [
        (".js", "class", "f() { return 1; }"),
        (".java", "class", "int f() { return 1; }"),
        (".cs", "class", "int F() { return 1; }"),
        (".cc", "struct", "int f() { return 1; }"),
        (".rs", "impl", "fn f() -> u8 { 1 }"),
    ],
)
def test_a_comment_opts_out_a_class_and_not_the_next(suffix, kind, method, header):
    body = f"\n  {method}\n  {method}\n}}{';' * (suffix == '.cc')}\n"
    source = f"{header.format(kind + ' A')}{body}{kind} B {{{body}"
    units = markable_for("x" + suffix).units(source.encode())
    assert [unit.frozen for unit in units] == [OPTED_OUT, OPTED_OUT, None, None]
