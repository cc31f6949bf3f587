"""Which of their rules ruff, flake8 and pylint apply to a file, of those that an edit can break."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from codemark.gate.settings.globs import matches
from codemark.gate.settings.objections import (
    MORE_BRANCHES,
    MORE_STATEMENTS,
    MORE_VARIABLES,
    Objection,
)
from codemark.gate.settings.sources import Sources, listed, table

RUFF = ".ruff.toml ruff.toml pyproject.toml:tool.ruff"
FLAKE8 = "setup.cfg:flake8 tox.ini:flake8 .flake8:flake8 pyproject.toml:tool.flake8"
PYLINT = (
    "pylintrc pylintrc.toml:tool.pylint .pylintrc .pylintrc.toml:tool.pylint "
    "pyproject.toml:tool.pylint setup.cfg:pylint tox.ini:pylint"
)
SELECTING = "--select= --extend-select= --ignore= --extend-ignore="

_ELSE = Objection("else-after-exit:1 elif-after-exit:1")
_INLINE_MESSAGE = Objection("message-variable:0")
_NEW_VARIABLE = Objection("new-variable:1")
_IF_STATEMENT = Objection("conditional-assignment:0")
_MAGIC_NUMBER = Objection("length-bound:1")
_BRANCHES = Objection(sometimes=f"{MORE_BRANCHES} else-after-exit:1 try-else:1")
_RETURNS = Objection(sometimes="split-guard:0 conditional-return:0 guard-clause:0")
_LOCALS = Objection(sometimes=MORE_VARIABLES)
_STATEMENTS = Objection(sometimes=f"{MORE_STATEMENTS} else-after-exit:1 try-else:1")
_NESTING = Objection(sometimes=f"{MORE_BRANCHES} guard-clause:1 else-after-exit:1 try-else:1")
_SHARED = {
    "C901": _BRANCHES,
    "EM101": _INLINE_MESSAGE,
    "EM102": _INLINE_MESSAGE,
    "EM103": _INLINE_MESSAGE,
    "SIM108": _IF_STATEMENT,
    "SIM116": Objection(sometimes="elif-after-exit:1"),
    "TRY003": _INLINE_MESSAGE,
    "TRY300": _NEW_VARIABLE,
}
_RUFF_RULES = _SHARED | {
    "PLR0911": _RETURNS,
    "PLR0912": _BRANCHES,
    "PLR0914": _LOCALS,
    "PLR0915": _STATEMENTS,
    "PLR1702": _NESTING,
    "PLR2004": _MAGIC_NUMBER,
    "RET504": _NEW_VARIABLE,
    "RET505": _ELSE,
    "RET506": _ELSE,
}
_RUFF_PREVIEW = ("PLR0914", "PLR1702")
_RUFF_NAMES = {
    "pedantic": {
        "EM101": "string-literal-in-exception",
        "EM102": "f-string-in-exception",
        "EM103": "str-format-in-exception",
        "PLR2004": "magic-value-comparison",
        "RET504": "unnecessary-assign",
        "RET505": "unnecessary-else-after-return",
        "RET506": "unnecessary-else-after-raise",
        "SIM108": "if-else-assignment-to-same-variable",
        "SIM116": "if-else-block-instead-of-dict-lookup",
        "TRY003": "raise-exception-with-message",
        "TRY300": "try-consider-else",
    },
    "restriction": {
        "C901": "complex-structure",
        "PLR0911": "too-many-return-statements",
        "PLR0912": "too-many-branches",
        "PLR0914": "too-many-locals",
        "PLR0915": "too-many-statements",
        "PLR1702": "too-many-nested-blocks",
    },
}
_FLAKE8_RULES = _SHARED | {
    "ASN001": Objection("walrus:1"),
    "CCR001": _NESTING,
    "IF100": Objection(
        "conditional-assignment:1 conditional-return:1 default-value:1 overridden-default:1"
    ),
    "R504": _NEW_VARIABLE,
    "R505": _ELSE,
    "R506": _ELSE,
    "SIM106": Objection(sometimes="else-after-exit:1 branch-order exit-order"),
    "WPS210": _LOCALS,
    "WPS212": _RETURNS,
    "WPS331": _NEW_VARIABLE,
    "WPS332": Objection("walrus:1"),
    "WPS503": Objection("else-after-exit:1 try-else:1"),
    "WPS504": Objection("branch-order:1 conditional-order:1", "conditional-return:1"),
}
_FLAKE8_PLUGINS = {
    "ASN": "flake8-walrus",
    "CCR": "flake8-cognitive-complexity",
    "EM": "flake8-errmsg",
    "IF": "flake8-if-expr",
    "R": "flake8-return",
    "SIM": "flake8-simplify",
    "TRY": "tryceratops",
    "WPS": "wemake-python-styleguide",
}
# Each message's code, its name, its checker, and the extension that it needs.
_PYLINT_RULES = {
    ("R0911", "too-many-return-statements", "design", ""): _RETURNS,
    ("R0912", "too-many-branches", "design", ""): _BRANCHES,
    ("R0914", "too-many-locals", "design", ""): _LOCALS,
    ("R0915", "too-many-statements", "design", ""): _STATEMENTS,
    ("R1260", "too-complex", "design", "mccabe"): _BRANCHES,
    ("R1702", "too-many-nested-blocks", "refactoring", ""): _NESTING,
    ("R1705", "no-else-return", "refactoring", ""): Objection(f"{_ELSE.always} try-else:1"),
    ("R1720", "no-else-raise", "refactoring", ""): Objection(f"{_ELSE.always} try-else:1"),
    ("R2004", "magic-value-comparison", "magic-value", "magic_value"): _MAGIC_NUMBER,
    ("R6103", "consider-using-assignment-expr", "code_style", "code_style"): Objection("walrus:0"),
    ("W0160", "consider-ternary-expression", "", "consider_ternary_expression"): _IF_STATEMENT,
}


def _linter(code: str) -> str:
    return code.rstrip("0123456789")


def _fit(code: str, selectors: Iterable[str]) -> int:
    """How specific the best selector for the code is, or -1. `E` selects `E501`, but no `EM101`."""
    groups = (_linter(code), "PL") if code.startswith("PL") else (_linter(code),)
    category = next(name for name, rules in _RUFF_NAMES.items() if code in rules)
    ranks = {"ALL": 0, category: 1, _RUFF_NAMES[category][code]: len(code)}
    ranks |= {code[:end]: end for end in range(2, len(code) + 1) if _linter(code[:end]) in groups}
    ranks |= {"C": 1} if code.startswith("C") else {}
    return max((ranks.get(selector, -1) for selector in selectors), default=-1)


def _given(options: Iterable[tuple[str, str | None]]) -> dict[str, Any]:
    """Options from a command line, as a file would spell them."""
    given: dict[str, Any] = {}
    for name, value in options:
        name = name.lstrip("-")
        given[name] = True if value is None else f"{given.get(name, '')},{value}".lstrip(",")
    return given


def _ruff_layers(sources: Sources, file: Path) -> list[tuple[Path, dict[str, Any]]]:
    """The settings in a file, after those in the files that it extends."""
    layers: dict[Path, dict[str, Any]] = {}
    while file not in layers:
        own = table(sources.section(file, "tool.ruff" if file.name == "pyproject.toml" else ""))
        layers[file] = own | table(own.get("lint"))
        if isinstance(own.get("extend"), str):
            file = (file.parent / own["extend"]).resolve()
    return [(path.parent, layer) for path, layer in reversed(layers.items())]


def ruff(sources: Sources, path: Path) -> Iterator[Objection]:
    given = _given(sources.options(path, "ruff", f"{SELECTING} --preview --config="))
    place = sources.nearest(path, RUFF)
    named = sources.root / given.get("config", "")
    file = named if sources.text(named) else place[0] if place else None
    layers = [*(_ruff_layers(sources, file) if file else ()), (sources.root, given)]
    selected: set[str] = set()
    excused: dict[str, list[str]] = {"per-file-ignores": [], "extend-per-file-ignores": []}
    preview = False
    for base, layer in layers:
        preview = layer.get("preview", preview)
        if "select" in layer:
            selected.clear()
        wanted = listed(layer.get("select")) + listed(layer.get("extend-select"))
        ignored = listed(layer.get("ignore")) + listed(layer.get("extend-ignore"))
        selected -= {code for code in selected if _fit(code, ignored) >= 0}
        selected |= {code for code in _RUFF_RULES if _fit(code, wanted) > _fit(code, ignored)}
        if "per-file-ignores" in layer:
            excused["per-file-ignores"].clear()
        for setting, codes in excused.items():
            for pattern, selectors in table(layer.get(setting)).items():
                if matches(path, base, [pattern.lstrip("!")]) != pattern.startswith("!"):
                    codes += listed(selectors)
    for code in selected if preview else selected.difference(_RUFF_PREVIEW):
        if all(_fit(code, codes) < 0 for codes in excused.values()):
            yield _RUFF_RULES[code]


def _longest_prefix(code: str, prefixes: Iterable[str]) -> int:
    return max((len(prefix) for prefix in prefixes if code.startswith(prefix)), default=-1)


def flake8(sources: Sources, path: Path) -> Iterator[Objection]:
    place = sources.nearest(path, FLAKE8)
    written = table(sources.section(*place)) if place else {}
    settings = {name.replace("_", "-"): value for name, value in written.items()}
    settings |= _given(sources.options(path, "flake8", f"{SELECTING} --max-complexity="))
    wanted = listed(settings.get("select")) + listed(settings.get("extend-select"))
    ignored = listed(settings.get("ignore")) + listed(settings.get("extend-ignore"))
    excused: list[str] = []
    applies = False
    for word in listed(" ".join(listed(settings.get("per-file-ignores")))):
        pattern, colon, code = word.rpartition(":")
        applies = matches(path, place[0].parent, [pattern]) if colon and place else applies
        excused += [code] * bool(applies and code)
    for code, objection in _FLAKE8_RULES.items():
        plugin = _FLAKE8_PLUGINS.get(_linter(code))
        # A plugin's codes are on by default. To name one of them is to say that it is in use.
        named = any(_linter(selector) == _linter(code) for selector in wanted + ignored)
        if not (
            named or sources.requires(path, plugin) if plugin else "max-complexity" in settings
        ):
            continue
        fit = max(_longest_prefix(code, wanted), -1 if "select" in settings else 0)
        if fit > _longest_prefix(code, ignored) and _longest_prefix(code, excused) < 0:
            yield objection


def _pylint_settings(sources: Sources, path: Path) -> Iterator[tuple[str, Any]]:
    """Every setting in order. pylint does not mind which of its sections one is in."""
    given = sources.options(path, "pylint", "--rcfile= --disable= --enable= --load-plugins=")
    named = [sources.root / value for name, value in given if name == "--rcfile" and value]
    place = sources.nearest(path, PYLINT)
    shared = (file for at in sources.above(path) for file in sources.files(at, "setup.cfg tox.ini"))
    for file in named or ([place[0]] if place else shared):
        sections = sources.data(file)
        if file.suffix == ".toml":
            sections = table(sources.section(file, "tool.pylint"))
        elif file.name in ("setup.cfg", "tox.ini"):
            sections = {name: s for name, s in sections.items() if name.startswith("pylint")}
        for name, value in sections.items():
            yield from value.items() if isinstance(value, dict) else [(name, value)]
    yield from ((name.lstrip("-"), value) for name, value in given)


def pylint(sources: Sources, path: Path) -> Iterator[Objection]:
    settings = [(name, listed(value)) for name, value in _pylint_settings(sources, path)]
    settings.sort(key=lambda setting: "all" not in setting[1])
    plugins = " ".join(" ".join(v) for name, v in settings if re.fullmatch("load.plugins", name))
    for (code, symbol, checker, extension), objection in _PYLINT_RULES.items():
        enabled = True
        for name, values in settings:
            if name in ("enable", "disable") and {"all", code, code[0], symbol, checker} & {
                *values
            }:
                enabled = name == "enable"
        if enabled and extension in plugins:
            yield objection
