"""Files for the verifier to read: every suffix of the first release, and code held in others."""

import hashlib
import json

from codemark.verifying.reading import read
from tests.scheme.edges.sweeps import HERE

SUFFIXES = """
.py .pyw .js .mjs .cjs .jsx .ts .mts .cts .tsx .java .c .h .md .markdown .rst .txt .adoc .tex
.cc .cpp .cxx .hpp .hh .cs .go .rs .kt .kts .scala .swift .m .mm .php .dart .groovy .zig .sol .cu
.v .d .vue .svelte .rb .sh .bash .zsh .pl .pm .r .jl .ex .exs .nim .cr .ps1 .tcl .pyx .pyi .coffee
.mojo .lua .sql .hs .elm .ada .adb .vhd
""".split()
FENCE_NAMES = """
python python2 python3 ipython ipython3 javascript node typescript c++ csharp rust ruby kotlin
golang shell julia Python
""".split()

# No language is guessed for this text, and each scanner and grammar reads it differently.
NEUTRAL = """\
result = first(1, 2) # one two three four
second.size = 3 // five six seven eight
third.size = 4 -- nine ten eleven twelve
"""
PYTHON = """\
def f(items):
    result = g(items)  # one two three
    return result.first if items else result.second
"""
JAVASCRIPT = """\
function f(items) {
  const result = g(items); // one two three
  return items ? result.first : result.second;
}
"""
TYPED = JAVASCRIPT.replace("f(items)", "f(items: string[])").replace("g(", "g<Thing>(")
TEXTS = {
    "neutral": NEUTRAL,
    "python": PYTHON,
    "javascript": JAVASCRIPT,
    "cast": JAVASCRIPT.replace("g(items)", "<Thing>items.all"),
    "jsx": JAVASCRIPT.replace("g(items)", "<b>{items.all as Thing}</b>"),
    "typed": TYPED,
    "generic": JAVASCRIPT.replace("g(items)", "g<Things.One>(items!)"),
}


def _notebook(language, text):
    cells = [
        {"cell_type": "markdown", "source": ["Some words about it\n"]},
        {"cell_type": "code", "source": ["%time a b c d\n", "!ls a b c\n", *text.splitlines(True)]},
    ]
    return json.dumps({"cells": cells, "metadata": {"kernelspec": {"language": language}}})


def _patch(text):
    added = "".join(f"+{line}\n" for line in text.splitlines())
    return f"--- a/f\n+++ b/f\n@@ -1,2 +1,5 @@\n-gone for good now\n kept = 1\n{added}"


def _quoted(margin, text):
    return "".join(f"{margin}{line}\n" for line in text.splitlines())


def holders():
    """By name, a suffix and texts that hold code in some way."""
    found = {}
    for name in (*FENCE_NAMES, *(suffix[1:] for suffix in SUFFIXES)):
        found[f"fence {name}"] = ".md", [f"Some words.\n\n```{name}\n{NEUTRAL}```\n"]
    for name in FENCE_NAMES:
        found[f"notebook {name}"] = ".ipynb", [_notebook(name, NEUTRAL)]
    for suffix in (".html", ".htm", ".vue", ".svelte"):
        scripts = ("", JAVASCRIPT), (' lang="ts"', TEXTS["cast"]), (' type="module"', NEUTRAL)
        page = "".join(f"<p>Words</p>\n<script{how}>\n{text}</script>\n" for how, text in scripts)
        found[f"scripts {suffix}"] = suffix, [page]
    for suffix in (".md", ".markdown", ".rst", ".txt"):
        fences = [f"{fence}\n{PYTHON}{fence[:3]}\n" for fence in ("```", "~~~", "```{.py}")]
        if suffix in (".md", ".markdown"):  # Elsewhere, the release took these for no fence.
            fences += [_quoted(margin, fences[0]) for margin in ("> ", "  ")]
        found[f"fences {suffix}"] = suffix, fences
    for suffix in (".diff", ".patch"):
        found[f"patch {suffix}"] = suffix, [_patch(PYTHON), _patch(JAVASCRIPT)]
    found["no suffix"] = "", [PYTHON, JAVASCRIPT, TYPED]
    found["no-break spaces"] = ".py", [PYTHON.replace("    ", "\xa0" * 4)]
    old = {"worksheets": [{"cells": [{"cell_type": "code", "input": [PYTHON]}]}]}
    found["notebook of format 3"] = ".ipynb", [json.dumps(old)]
    return found


def _readings(suffix, texts):
    """The voters of each text, found in a folder and named on the command line."""
    return [read(text.encode(), suffix, named)[1] for text in texts for named in (False, True)]


def table_hash(suffix):
    tables = (carriers.to_bytes() for carriers in _readings(suffix, TEXTS.values()))
    return hashlib.sha256(b"|".join(tables)).hexdigest()[:12]


def carrier_names(suffix, texts):
    """For each reading, its carriers in short: some of the digest, the channel and the variant."""
    names = []
    for found in _readings(suffix, texts):
        rows = zip(
            found.digest.tolist(), found.channel.tolist(), found.variant.tolist(), strict=True
        )
        names.append({f"{digest >> 48:04x}{channel}{variant}" for digest, channel, variant in rows})
    return names


def expected():
    return json.loads((HERE / "suffixes.json").read_text("utf-8"))
