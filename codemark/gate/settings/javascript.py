"""Which of their rules ESLint and Biome apply to a file, of those that an edit can break."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from tree_sitter import Node

from codemark.gate.settings.globs import matches
from codemark.gate.settings.literals import parse, spelled, value_of
from codemark.gate.settings.objections import MORE_STATEMENTS, Objection
from codemark.gate.settings.sources import Sources, table

_FLAT = "eslint.config.*"
_LEGACY = ".eslintrc.* .eslintrc package.json:eslintConfig"
ESLINT = f"{_FLAT} {_LEGACY}"
XO = "xo.config.* .xo-config.* .xo-config package.json:xo"
BIOME = "biome.json biome.jsonc .biome.json .biome.jsonc"

_NEGATED = Objection(
    "branch-order:1 conditional-order:1", "else-after-exit:1 conditional-return:1 de-morgan:1"
)
_RESHAPED = f"{MORE_STATEMENTS} else-after-exit else-if-after-exit arrow-body:1"
_PADDED = Objection("blank-line", f"{_RESHAPED} statement-order exit-order")
_NEW_VARIABLE = Objection("new-variable:1")
_TERNARY = Objection("conditional-assignment:1 conditional-return:1")
_LONGER = Objection(sometimes=f"{_RESHAPED} blank-line:1")
# By the rule's name without its plugin's, since plugins take over ESLint's own rules.
_RULES = {
    "arrow-body-style": Objection("arrow-body:1"),
    "arrow-body-style always": Objection("arrow-body:0"),
    "cognitive-complexity": Objection(sometimes=_RESHAPED),
    "complexity": Objection(sometimes="split-guard:0"),
    "logical-assignment-operators": Objection("default-value:1"),
    "logical-assignment-operators enforceForIfStatements": Objection("default-value"),
    "logical-assignment-operators never": Objection(),
    "max-depth": Objection(sometimes=_RESHAPED),
    "max-lines": _LONGER,
    "max-lines-per-function": _LONGER,
    "max-statements": Objection(sometimes=_RESHAPED),
    "newline-after-var": _PADDED,
    "newline-before-return": _PADDED,
    "no-continue": Objection("guard-clause:1"),
    "no-else-return": Objection("else-after-exit:1"),
    "no-else-return !allowElseIf": Objection("else-after-exit:1 else-if-after-exit:1"),
    "no-negated-condition": _NEGATED,
    "no-negated-conjunction": Objection("de-morgan:1"),
    "no-negated-disjunction": Objection("de-morgan:1"),
    "no-ternary": _TERNARY,
    "one-var": _NEW_VARIABLE,
    "one-var never": Objection(),
    "one-var initialized": Objection(),
    "operator-assignment": Objection("compound-assignment:1"),
    "operator-assignment never": Objection("compound-assignment:0"),
    "padding-line-between-statements": _PADDED,
    "prefer-default-parameters": Objection(sometimes="default-value:1"),
    "prefer-destructuring": Objection(sometimes="new-variable:1"),
    "prefer-early-return": Objection("guard-clause:0"),
    "prefer-immediate-return": _NEW_VARIABLE,
    "prefer-nullish-coalescing": Objection(sometimes="default-value"),
    "prefer-ternary": Objection("conditional-assignment:0 conditional-return:0 else-after-exit:1"),
    "sort-switch-case": Objection("case-order"),
    "vars-on-top": _NEW_VARIABLE,
    "noContinue": Objection("guard-clause:1"),
    "noExcessiveCognitiveComplexity": Objection(sometimes=_RESHAPED),
    "noExcessiveLinesPerFunction": _LONGER,
    "noNegationElse": _NEGATED,
    "noTernary": _TERNARY,
    "noUselessElse": Objection("else-after-exit:1 else-if-after-exit:1"),
    "useConsistentArrowReturn": Objection("arrow-body:1"),
    "useShorthandAssign": Objection("compound-assignment:1"),
    "useSimplifiedLogicExpression": Objection("de-morgan:0"),
}
_ON = "error"
_NO_ELSE = {"no-else-return": [_ON, {"allowElseIf": False}]}


def _on(rules: str) -> dict[str, Any]:
    return dict.fromkeys(rules.split(), _ON)


_UNICORN = _on(
    "unicorn/no-negated-condition unicorn/prefer-ternary unicorn/prefer-default-parameters"
)
_SHORTHAND = "arrow-body-style operator-assignment prefer-destructuring"
_XO = _on(f"{_SHORTHAND} no-negated-condition max-depth padding-line-between-statements") | {
    "logical-assignment-operators": [_ON, "always", {"enforceForIfStatements": True}],
    **_NO_ELSE,
}
# By how a configuration names them: in `extends`, in an import, or as `plugin.configs.name`.
_PRESETS = {
    r"(eslint-config-)?airbnb.*": _on(f"{_SHORTHAND} no-continue vars-on-top") | _NO_ELSE,
    r"(eslint-config-)?(neo|semi)?standard": {"one-var": [_ON, {"initialized": "never"}]},
    r"(eslint-config-)?xo([-/].*)?": _XO,
    r".*unicorn\W(.*\W)?(recommended|all|unopinionated)\W*": _UNICORN,
    r".*(typescript-eslint|ts\w*\.configs)\W.*(strict|stylistic|all).*": _on(
        "@typescript-eslint/prefer-nullish-coalescing"
    ),
    r".*sonarjs\W.*recommended.*": _on(
        "sonarjs/prefer-immediate-return sonarjs/cognitive-complexity"
    ),
    r".*perfectionist\W.*recommended.*": _on("perfectionist/sort-switch-case"),
    r"eslint:all|(eslint|js|eslintjs|pluginjs)\.configs\.all": _on(
        f"{_SHORTHAND} no-negated-condition no-else-return no-continue no-ternary "
        "one-var logical-assignment-operators max-statements max-lines-per-function"
    ),
}
_SCRIPT = re.compile(r"\.[cm]?[jt]s")
_SHARED_CONFIG = re.compile(r"\..*|(@[^/]+/)?eslint-config.*")


def _texts(value: object) -> list[str]:
    if isinstance(value, list):
        return [text for member in value for text in _texts(member)]
    return [value] if isinstance(value, str) else []


def _objection(rule: str, setting: Any) -> Objection | None:
    level, *options = setting if isinstance(setting, list) and setting else [setting]
    if str(table(level).get("level", level)).lower() in ("0", "0.0", "off", "false"):
        return None
    words = _texts(options)
    for option in map(table, options):
        words += [name if value else f"!{name}" for name, value in option.items()]
    name = rule.rpartition("/")[2]
    keys = [*(f"{name} {word}" for word in reversed(words)), name]
    return next((_RULES[key] for key in keys if key in _RULES), None)


def _exported(exports: object, entry: str) -> Iterator[str]:
    """The files that a manifest's `exports` gives for an entry such as `.` or `./strict`."""
    if isinstance(exports, str):
        yield exports
    for member in exports if isinstance(exports, list) else ():
        yield from _exported(member, entry)
    for key, member in table(exports).items():
        if not key.startswith("."):
            yield from _exported(member, entry) if key != "types" else ()
        elif found := re.fullmatch(re.escape(key).replace(r"\*", "(.+)"), entry):
            stem = "".join(found.groups()[:1])
            yield from (file.replace("*", stem) for file in _exported(member, entry))


def _modules(sources: Sources, name: str, folder: Path) -> Iterator[Path]:
    """The files that node might load for a shared configuration, the likeliest first."""
    places = [(folder / name, ".")]
    if not name.startswith("."):
        places = []
        for at in (folder, *folder.parents):
            for full in (name, f"eslint-config-{name}", f"{name}/eslint-config"):
                parts, length = full.split("/"), 1 + full.startswith("@")
                package = at.joinpath("node_modules", *parts[:length])
                places.append((package, "/".join([".", *parts[length:]])))
    for package, entry in places:
        exports = table(sources.data(package / "package.json")).get("exports")
        yield from (package / file for file in _exported(exports, entry))
        start = package / entry
        main = table(sources.data(start / "package.json")).get("main") or "index.js"
        for stem in (start, start / str(main)):
            yield from (Path(f"{stem}{end}") for end in ("", ".js", ".json", "/index.js"))


class _Rules:
    """The settings that apply to one file, as configurations are read from first to last."""

    def __init__(self, sources: Sources, path: Path) -> None:
        self._sources = sources
        self._path = path
        self._base = sources.root
        self._read: set[Path] = set()
        self.settings: dict[str, Any] = {}

    def objections(self) -> list[Objection]:
        return [found for pair in self.settings.items() if (found := _objection(*pair))]

    def _set(self, rules: dict[str, Any]) -> None:
        for rule, setting in rules.items():
            setting = setting if isinstance(setting, list) else [setting]
            earlier = self.settings.get(rule, [])
            # A level alone keeps the earlier options.
            self.settings[rule] = setting + earlier[1:] if len(setting) == 1 else setting

    def _applies(self, block: dict[str, Any]) -> bool:
        wanted = _texts(block.get("files") or block.get("includes") or block.get("include"))
        unwanted = _texts([block.get(name) for name in ("ignores", "excludedFiles", "ignore")])
        computed = any(not re.search(r"[*/]|\.[cm]?[jt]sx?$", pattern) for pattern in wanted)
        chosen = computed or not wanted or matches(self._path, self._base, wanted)
        return chosen and not matches(self._path, self._base, unwanted)

    def preset(self, name: str) -> bool:
        known = [rules for key, rules in _PRESETS.items() if re.fullmatch(key, name, re.IGNORECASE)]
        for rules in known:
            self._set(rules)
        return bool(known)

    def _extend(self, name: str, folder: Path) -> None:
        if self.preset(name):
            return
        for file in _modules(self._sources, name, folder):
            if os.path.isfile(file):
                return self.read(file.resolve())

    def _block(self, block: dict[str, Any], folder: Path) -> None:
        if not self._applies(block):
            return
        for name in _texts(block.get("extends")):
            self._extend(name, folder)
        self._set(table(block.get("rules")))
        for group in map(table, self._biome_groups(block)):
            self._set(group)
        overrides = block.get("overrides")
        for override in overrides if isinstance(overrides, list) else ():
            self._block(table(override), folder)

    def _biome_groups(self, block: dict[str, Any]) -> Iterator[object]:
        rules = table(table(block.get("linter")).get("rules"))
        if rules.get("all") is True or table(rules.get("style")).get("all") is True:
            yield _on(
                "noNegationElse noUselessElse useShorthandAssign useSimplifiedLogicExpression"
            )
        yield from rules.values()
        yield from table(table(block.get("assist")).get("actions")).values()

    def _script(self, node: Node, folder: Path) -> None:
        """A configuration that is a program: every preset and rule in it, in order."""
        if node.type == "object" and not self._applies(value_of(node)):
            return
        if node.type == "pair":
            name, value = (value_of(node.child_by_field_name(f)) for f in ("key", "value"))
            if str(name).rpartition("/")[2] in _RULES:
                return self._set({name: value})
            if name == "extends":
                for extended in _texts(value):
                    self._extend(extended, folder)
            if name in ("plugins", "files", "ignores", "settings") or "/" in str(name):
                return
        elif node.type in ("member_expression", "subscript_expression"):
            self.preset(spelled(node))
        elif node.type == "string" and not self.preset(name := value_of(node)):
            if _SHARED_CONFIG.fullmatch(name) and _SCRIPT.fullmatch(Path(name).suffix or ".js"):
                self._extend(name, folder)
        for child in node.named_children:
            self._script(child, folder)

    def read(self, file: Path, section: str = "") -> None:
        if file in self._read:
            return
        self._read.add(file)
        if _SCRIPT.fullmatch(file.suffix):
            return self._script(parse(self._sources.text(file)), file.parent)
        blocks = self._sources.section(file, section)
        for block in blocks if isinstance(blocks, list) else [blocks]:
            self._block(table(block), file.parent)

    def cascade(self, places: str) -> None:
        """Read the first of these places in each folder, from the outermost that counts."""
        found = []
        for folder in self._sources.above(self._path):
            if place := next(self._sources.places(folder, places), None):
                found.append(place)
                is_root = re.search(r"\broot\W+true", self._sources.text(place[0]))
                if is_root or places == _FLAT:
                    break
        for file, section in reversed(found):
            self._base = file.parent
            self.read(file, section)


def eslint(sources: Sources, path: Path) -> list[Objection]:
    rules = _Rules(sources, path)
    rules.cascade(_FLAT if sources.nearest(path, _FLAT) else _LEGACY)
    for folder, _ in sources.commands(path, "eslint")[:1]:
        for _, named in sources.options(path, "eslint", "-c= --config="):
            rules.read(folder / str(named))
    return rules.objections()


def xo(sources: Sources, path: Path) -> list[Objection]:
    rules = _Rules(sources, path)
    for name in ("xo", "unicorn/recommended", "typescript-eslint/stylistic"):
        rules.preset(name)
    rules.cascade(XO)
    return rules.objections()


def biome(sources: Sources, path: Path) -> list[Objection]:
    rules = _Rules(sources, path)
    place = sources.nearest(path, BIOME)
    settings = sources.data(place[0]) if place else {}
    linter = table(settings.get("linter"))
    if linter.get("enabled") is False:
        return []
    # Only Biome 1 recommends this rule.
    newer = re.search(r"schemas/[2-9]", str(settings.get("$schema")))
    if not newer and table(linter.get("rules")).get("recommended") is not False:
        rules.settings["noUselessElse"] = [_ON]
    rules.cascade(BIOME)
    return rules.objections()
