"""Snippets as people find them reach their own reader, line for line."""

import base64
import html
import json
import re

import pytest
from pygments import highlight
from pygments.formatters import HtmlFormatter, Terminal256Formatter
from pygments.lexers import guess_lexer_for_filename

from codemark.languages import by_suffix
from codemark.scheme.reader import read_carriers
from codemark.verifying.passages import Aside, cleaned_lines, passages
from codemark.verifying.reading import read

PYTHON = '''def spread(rows, limit=3):
    """The rows' spread.

    >>> spread([1])
    """
    names = {
        1: "one",
        2: "two",
        3: "three",
    }

    # Small rows go first.
    if len(rows) < limit and rows[0] & 1:
        return names['x']


    return max(rows) - min(rows)
'''
SCRIPT = """spread(rows, limit) {
  let total = 0;

  for (row of rows) {
    // Small rows go first.
    total += row < limit && row > 0 ? "small" : 'large';
  }
  send({
    ...rows,
  });

  return total;
}
"""
CODE = {"python": PYTHON, "javascript": SCRIPT}


def each(form, first=1):
    return lambda code: "".join(
        form.format(n=n, line=line, escaped=html.escape(line)) + "\n"
        for n, line in enumerate(code.splitlines(), first)
    )


def prompted(first, rest):
    return lambda code: first + code.rstrip().replace("\n", "\n" + rest) + "\n"


def coloured(formatter):
    def paint(code):
        name = "a.py" if "def " in code else "a.js"
        return highlight(code, guess_lexer_for_filename(name, code), formatter)

    return paint


def around(before, wrap=str, after=""):
    return lambda code: before + wrap(code) + after


def curly(code):
    code = re.sub(r'(?<=[ (\[])"', "“", code).replace('"', "”")
    return re.sub(r"(?<=[ (\[])'", "‘", code).replace("'", "’")


def chat(text, **options):
    return json.dumps({"messages": [{"role": "user", "content": text}]}, **options)


numbered, quoted = each("{n:6}\t{line}"), each("> {line}")
IN_PLACE = {
    "bare": str,
    "cat -n": numbered,
    "gutter": each("{n:4} | {line}", 95),
    "editor": each("{n:>3} {line}"),
    "flush left": each("{n} {line}"),
    "padded": each("{n:<4}{line}"),
    "listing": each("{n}. {line}"),
    "grep -n": each("{n}:{line}", 40),
    "grep -rn": each("src/my-app/a.py:{n}:{line}"),
    "bat": each("{n:4}   │ {line}"),
    "blame": each("^1a2b3c4 (A User 2024-01-02 10:11:12 +0000 {n:2}) {line}"),
    "log": each("2024-01-02T10:11:12.1234567Z {line}"),
    "quoted": quoted,
    "quoted twice": each(">> {line}"),
    "quoted and numbered": lambda code: quoted(numbered(code)),
    "prompts": prompted(">>> ", "... "),
    "ipython": prompted("In [7]: ", "   ...: "),
    "node": prompted("> ", "... "),
    "dollars": each("$ {line}"),
    "hashes": each("# {line}"),
    "slashes": each("// {line}"),
    "commented and numbered": lambda code: numbered(each("#{line}")(code)),
    "colours": coloured(Terminal256Formatter()),
    "entities": html.escape,
    "entities twice": lambda code: html.escape(html.escape(code)),
    "smart quotes": curly,
    "no-break spaces": lambda code: code.replace(" ", "\u202f"),
    "zero width": lambda code: code.replace("r", "r\u200b").replace("(", "\ufeff("),
}
WRAPPED = {
    "mail": ("a.eml", 2, around("You wrote:\n\n", quoted, "\nThanks.\n")),
    "shell": ("a.log", 1, around("me@box:~/src$ cat -n a\n", numbered, "me@box:~/src$ \n")),
    "numbers between": ("a.txt", 0, each("{n}\n{line}")),
    "block comment": ("a.c", 1, around("/*\n", str, "*/\n")),
    "fence": ("a.md", 2, around("Look:\n```\n", str, "```\n")),
    "fence after words": ("a.txt", 1, around("Look: ```text\n", str, "```\n")),
    "tildes": ("a.md", 1, around('~~~ {.numberLines title="x y"}\n', str, "~~~\n")),
    "listed fence": ("a", 2, around("- Run\n    ```\n", each("    {line}"), "    ```\n")),
    "pre": ("a.html", 1, around("<h1>It's</h1>\n<pre>", html.escape, "</pre>")),
    "pre in Markdown": ("a.md", 1, around("Look\n<pre><code>", html.escape, "</code></pre>")),
    "spans": ("a.html", 0, coloured(HtmlFormatter(linenos="inline"))),
    "two columns": ("a.html", None, coloured(HtmlFormatter(linenos="table", full=True))),
    "rows": (
        "a.py",
        1,
        around("<!DOCTYPE html><table>\n", each("<tr><td>{n}</td><td>{escaped}</td></tr>")),
    ),
    "rows of code": (
        "a.htm",
        None,
        around("<table>", each("<tr>\n <td><a>{n}</a>\n <td><code>{escaped}\n</code></td></tr>")),
    ),
    "divs": ("a.html", 0, each("<div><div class='line'>{escaped}</div></div>")),
    "breaks": ("a.html", 0, lambda c: "<p>" + each("{escaped}<br>")(c).replace(" ", "&nbsp;")),
    "chat": ("a.json", None, lambda c: chat(f"Why?\r\n```\r\n{c}```", indent=1)),
    "chat lines": ("a.jsonl", 1, lambda code: chat("Hello") + "\n" + chat(code)),
    "chat cut short": ("a.json", 0, lambda code: chat(code)[:-4]),
    "tool call": ("a.json", 0, lambda code: chat(json.dumps({"text": numbered(code)}))),
    "everything": ("a.json", 1, lambda c: chat(quoted(f"```\n{numbered(curly(c))}```\n"))),
}  # fmt: skip


def place(text, name, language):
    """Where the code is found whole, in its own language, as a report would show it."""
    suffix, code = name[1:], CODE[language]
    for source, reader, before in passages(text, suffix, False):
        if code.rstrip() in source.decode() and reader.name == language:
            start = before + source.decode().partition(code.rstrip())[0].count("\n")
            shown = cleaned_lines(text, suffix, False)[start:]
            assert shown[: code.count("\n")] == code.splitlines()
            return start
    raise AssertionError([(p.language.name, p.source) for p in passages(text, suffix, False)])


@pytest.mark.parametrize("language", CODE)
@pytest.mark.parametrize("way", IN_PLACE)
def test_a_function_is_restored_on_its_own_lines(way, language):
    for name in ("a", "a.txt", "a.py" if language == "python" else "a.js"):
        assert place(IN_PLACE[way](CODE[language]), name, language) == 0


@pytest.mark.parametrize("language", CODE)
@pytest.mark.parametrize("way", WRAPPED)
def test_a_function_is_found_in_what_holds_it(way, language):
    name, line, wrap = WRAPPED[way]
    found = place(wrap(CODE[language]), name, language)
    assert line in (found, None)


def test_a_line_that_a_pager_wrapped_is_whole_again():
    text = "───┬───\n 1 │ def f(a):\n 2 │     b = a.cou\n   │ nt()\n 3 │     return b\n───┴───\n"
    assert b"def f(a):\n    b = a.count()\n    return b\n" in passages(text, "", False)[0].source


def test_fences_in_the_codes_own_comments_do_not_end_it():
    code = "/**\n * ```js\n * f()\n * ```\n */\nconst a = `\n```sh\nls\n```\n`;\n" + SCRIPT
    assert passages(f"```js\n{code}```\n", ".md", False)[0].source.decode() == code


TSX = "function f<T,>(a: T[]) {\n  const total = a.length as number;\n  return <b>{total}</b>;\n}\n"
MAP = json.dumps({"sources": ["a.css", "b.tsx?1"], "sourcesContent": [None, TSX]})
INLINE = "//# sourceMappingURL=data:application/json;base64,"


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".vue", f"<script setup lang='tsx' generic=\"T extends A<B>\">\n{TSX}</script>"),
        (".svelte", f"<script lang=tsx>\n{TSX}</script>"),
        (".md", f"```vue\n<script lang=tsx>\n{TSX}</script>\n```"),
        (".md", f"```3:6:src/b.tsx\n{TSX}```"),
        (".map", MAP),
        (".js", INLINE + base64.b64encode(MAP.encode()).decode()),
    ],
)
def test_the_dialect_is_the_one_that_is_declared(suffix, text):
    found = [p.language for p in passages(text, suffix, False) if TSX.encode() in p.source]
    assert found[0] is by_suffix(".tsx")


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (".py", 'a = "&lt;" + "\x1b[0m" + "\u200b" + "\xa0" + "“‘’”" + "(“x”, “y”, “z”, “w”)"\n'),
        (".py", "a = {\n" + "".join(f"    {n}: f({n}),  # x\n" for n in range(30)) + "}\n"),
        (".py", '"""\n>>> def f():\n...     pass\n>>> f()\n>>> f()\n"""\n'),
        (".py", PYTHON + "\n" + each("# {line}")(PYTHON)),
        (".jsx", "const a = <p>It’s\xa0“so”, &lt; 👩\u200d💻</p>;\n"),
        (".js", "/**\n" + each(" * {line}")(SCRIPT * 9) + " */\nf();\n"),
    ],
)
def test_a_source_file_keeps_its_carriers(suffix, text):
    expected = read_carriers(text.encode(), by_suffix(suffix)).distinct()
    assert read(text.encode(), suffix, True)[1].to_bytes() == expected.to_bytes()


def test_the_standard_library_is_read_as_it_stands(library):
    for path in library.values():
        text = path.read_text()
        found = [p.source for p in passages(text, ".py", False) if not isinstance(p, Aside)]
        assert set(found) == {text.encode()}, path


def test_a_function_commented_out_amid_live_code_is_offered_as_an_aside():
    _, aside = passages("import os\n" * 9 + each("# {line}")(PYTHON), ".py", False)
    assert isinstance(aside, Aside)
    assert (aside.source.decode(), aside.lines_before) == (PYTHON, 9)


@pytest.mark.parametrize(
    "piece",
    [
        *("<", '<a "', "<!--", '<script a="', "<pre>", "<code>a</code>", "<td>1", "<br>", '\\"'),
        *("> ", ">\n", "1\n", "1 ", "# ", "#\n", "\n", " ", "/*\n", "```a\n", "`", "&amp;", "&#9"),
        *("\x1b]", "\u200b", "(“", "}", " │ a\n", "# def f():\n", "abcdef0 "),
    ],
)
def test_hostile_text_does_not_multiply(piece):
    for start, suffix in (("", ".txt"), ("<p>", ".html"), ('["\\n', ".json"), ("1 é\xa0", ".py")):
        text = start + piece * (20_000 // len(piece))
        assert sum(len(p.source) for p in passages(text, suffix, True)) < 20 * len(text.encode())


def test_a_report_shows_the_cleaned_code(cli, project, marked, clean):
    project({"chat.json": chat(quoted(f"```\n{numbered(marked)}```\n"))})
    done = cli("verify", "chat.json")
    shown = re.findall(r"(?m)^> +(\d+)  (.*)", done.stdout)
    assert done.returncode == 0
    assert shown
    assert all(marked.split("\n")[int(number) - 2] == line for number, line in shown)
