"""Files as people save, paste and wrap them."""

import json
import re
import textwrap

import pytest

import codemark

SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.encode("utf-16"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-be"),
    "latin-1": lambda text: (text + "# café\n").encode("latin-1"),
    "windows-1252": lambda text: (text + "# “quoted”\n").encode("cp1252"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no-break spaces": lambda text: text.replace("    ", "\xa0" * 4).encode(),
    "indented": lambda text: textwrap.indent(text, "  ").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_the_way_a_file_is_saved_changes_nothing(check, marked, clean, way):
    assert check({"a.py": SAVED[way](marked)}).log10_p == pytest.approx(clean, abs=0.3)


@pytest.mark.parametrize(
    "name", ["A.PY", "a", "a.py.bak", "a.txt", "a.js", "a.java", "a.png", "a.md"]
)
def test_a_wrong_extension_hides_nothing(check, marked, clean, name):
    (file,) = check({name: marked}).files
    assert (file.verdict, file.language) == ("marked", "python")
    assert file.log10_p < 0.85 * clean


@pytest.mark.parametrize(
    "damage",
    ['print "old", `x`\nexec "y"', "def broken(:", "x = [(", 'y = """', "<<<<<<< HEAD", "\0"],
)
def test_a_syntax_error_in_the_middle_spoils_little(check, marked, clean, damage):
    middle = marked.index("\nclass _StoreAction")
    damaged = f"{marked[:middle]}\n{damage}\n{marked[middle:]}"
    assert check({"a.py": damaged}).log10_p < 0.95 * clean


@pytest.mark.parametrize("name", ["b.js", "b.py", "b.txt", "b"])
def test_typescript_under_another_name(project, key, name):
    script = """export function f<T>(rows: Array<T>, unit: string): number {
        const total: number = rows.length, parts: string[] = unit.split("/");
        return total > parts.length ? (total as number) : 0;
    }"""
    project({"a.ts": script, f"found/{name}": script})
    expected = codemark.verify("a.ts", key=key).channels[0]
    assert codemark.verify("found", key=key).channels[0] == expected
    assert expected.carriers == 2


def test_tabs_for_spaces(check, marked, clean):
    tabbed = re.sub(r"(?m)^(    )+", lambda indent: indent[0].replace("    ", "\t"), marked)
    assert check({"a.py": tabbed}).log10_p == clean


def test_a_fragment_cut_inside_a_docstring(check, marked, clean):
    assert check({"a.py": marked[200:]}).log10_p < 0.95 * clean


def test_code_that_lost_all_indentation_keeps_its_names(check, marked):
    whole = check({"a.py": marked}).channels[0]
    flat = check({"a.py": re.sub(r"(?m)^ +", "", marked)}).channels[0]
    assert flat.log10_p < 0.5 * whole.log10_p < -2


@pytest.mark.parametrize(("fence", "margin"), [("```python", ""), ("~~~", ""), ("```", "> ")])
def test_markdown_spans_count_the_documents_lines(check, marked, fence, margin):
    (plain,) = check({"a.md": marked}).files
    block = f"{fence}\n{marked}{fence[:3]}\n"
    quoted = textwrap.indent(block, margin, lambda line: True)
    (file,) = check({"a.md": f"# It's mine\n\n{quoted}\nThe end.\n"}).files
    assert file.verdict == "marked"
    assert file.spans[0].start_line == plain.spans[0].start_line + 3


def test_a_notebook_is_read_as_its_code_cells(check, marked, clean):
    cells = [
        {"cell_type": "markdown", "source": ["It's a '''title"]},
        {"cell_type": "code", "source": "%matplotlib inline\n!ls"},
        {"cell_type": "code", "source": marked.splitlines(keepends=True)},
    ]
    assert check({"a.ipynb": json.dumps({"cells": cells})}).log10_p == pytest.approx(clean, abs=0.3)


def test_a_patch(check, marked, clean):
    added = textwrap.indent(marked, "+", lambda line: True)
    patch = f"--- /dev/null\n+++ b/a.py\n@@ -0,0 +1,9 @@\n{added}"
    assert check({"a.patch": patch}).log10_p == pytest.approx(clean, abs=0.3)


def test_a_bundle_on_one_line_or_in_a_page_has_the_same_carriers(check, project, key):
    lines = ["function f(rows) {", "let total = rows.length;", "if (total) { a(); } else { b(); }"]
    script = "\n".join([*lines, "}"])
    project({"a.js": script, "b.min.js": script.replace("\n", ""), "c.html": f"<script>{script}"})
    spread, bundle, page = (codemark.verify(n, key=key) for n in ("a.js", "b.min.js", "c.html"))
    assert spread.channels == bundle.channels == page.channels
    assert spread.channels[0].carriers == 1


@pytest.mark.parametrize("wrap", ["{}", "Look:\n```\n{}```\n"])
def test_standard_input(cli, project, marked, clean, wrap):
    done = cli("verify", "-", "--json", input=wrap.format(marked))
    (file,) = json.loads(done.stdout)["files"]
    assert (done.returncode, file["path"], file["language"]) == (0, "<stdin>", "python")
    assert file["log10_p"] == pytest.approx(clean, abs=0.5)


def test_too_little_code_is_inconclusive_and_other_code_is_not_marked(check, library):
    assert check({}).verdict == "inconclusive"
    assert check({"a.py": "def f(x):\n    return x\n"}).verdict == "inconclusive"
    assert check({"a.py": library["argparse"].read_bytes()}).verdict == "not_marked"
