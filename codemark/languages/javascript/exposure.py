"""Code that reads functions as text, and so sees their names and forms."""

from __future__ import annotations

import re
from collections.abc import Mapping
from pathlib import Path

_NAME = rb"[A-Za-z_$][\w$]*+"
_PATH = rb"(?<![\w$])((?:%s\.){0,3}%s)" % (_NAME, _NAME)
_STRINGIFIED = re.compile(
    rb"(?<![\w$])(%s)\.toString\(\)|(?:\bString|[tT]oString\.call)\(%s\)|\$\{%s\}"
    rb"""|(?:''|"") ?\+ ?%s(?![.(\[])|(?<![\w$])(%s) ?\+ ?(?:''|"")"""
    % (_NAME, _PATH, _PATH, _PATH, _NAME)
)
_DEFINED = re.compile(
    rb"\b(?:function\b[ *]*|class +)(%s)(?= *[(<{]| extends)"
    rb"|(?<![\w$])(%s) *[=:] *(?:async *)?(?:function\b|class\b|(?:\([^()]*+\)|%s) *=>)"
    % (_NAME, _NAME, _NAME)
)
_METHOD = re.compile(rb"(?m)^[ \t]*+(?:(?:static|async) )*(%s)\([^()]*+\) *\{" % _NAME)
_USUALLY_A_FUNCTION = re.compile(
    rb"(?i:fn|f|fun|func|function_?|ctor|constructor|callback|cb|handler|factory|callee|klass)"
    rb"|\w+(?:Fn|Func|Function)"
)
_PARSES_A_SIGNATURE = re.compile(rb"""\\\(|\[\^\\?[()]|(?:indexOf|split)\(['"][()]['"]""")
_ENGINE_MESSAGE = re.compile(
    rb"(?:includes|endsWith|match|test|===)\W[^\n]{0,60}"
    rb"is not (?:a function|a constructor|iterable)"
)
_INJECTOR = re.compile(
    rb"""\bangular\s*\.\s*module\(|\$inject(?:or)?\b|@?ngInject|InjectionMode\.CLASSIC"""
    rb"""|(?:require\(|from )['"](?:angular|di|get-parameter-names|fn-args)['"]"""
)


def _stringified(source: bytes) -> list[tuple[bytes, int]]:
    """Each name whose value becomes a string, dotted if it is a property, and where."""
    found = []
    for match in _STRINGIFIED.finditer(source):
        owner, _, name = match[match.lastindex or 0].rpartition(b".")
        is_property = bool(owner) or source[match.start() - 1 : match.start()] == b"."
        found.append((b"." * is_property + name, match.start()))
    return found


def _is_called(name: bytes, source: bytes) -> bool:
    call = rb"(?<![\w$.])%s(?:\(|\.(?:apply|call)\()" % re.escape(name)
    return re.search(call, source) is not None


def _unknown_functions(source: bytes) -> list[int]:
    """Where a function that came from elsewhere becomes a string."""
    return [
        offset
        for name, offset in _stringified(source)
        if _USUALLY_A_FUNCTION.fullmatch(name.lstrip(b"."))
        or _is_called(name, source[max(offset - 500, 0) : offset + 800])
        or (
            b"${" not in source[offset : offset + 2]
            and _PARSES_A_SIGNATURE.search(source[max(offset - 80, 0) : offset + 120])
        )
    ]


def _injects_by_name(source: bytes) -> bool:
    """Whether the file reads parameter names out of functions that it is handed."""
    if _INJECTOR.search(source):
        return True
    if b"native code" in source:
        return False  # It only asks whether a function is built in.
    return bool(_PARSES_A_SIGNATURE.search(source) and _unknown_functions(source))


def _source_readers(source: bytes) -> set[bytes]:
    """The file's functions that turn a function which they are handed into text."""
    offsets = _unknown_functions(source)
    definitions = [*_DEFINED.finditer(source), *_METHOD.finditer(source)] if offsets else []
    definitions.sort(key=lambda match: match.start())
    around = ([match for match in definitions if match.start() < at][-1:] for at in offsets)
    return {match[match.lastindex or 0] for found in around for match in found}


def _handed_to(readers: set[bytes], source: bytes) -> set[bytes]:
    """Every name that is an argument in a call to one of the readers."""
    if not readers:
        return set()
    call = rb"(?<![\w$])(?<!function )(?:%s)\(([^()]{0,300})" % b"|".join(map(re.escape, readers))
    given = (part.strip() for listed in re.findall(call, source) for part in listed.split(b","))
    return {b"." + name.rpartition(b".")[2] for name in given if re.fullmatch(_PATH, name)}


def _shows_a_literal(text: bytes, readers: set[bytes]) -> bool:
    """Whether a function that is written in place is turned into text."""
    callee = b"|".join(map(re.escape, {b"String", *readers}))
    literal = rb"(?:async )?(?:function\b|(?:\([^()]*+\)|%s) ?=>)" % _NAME
    handed = rb"(?<![\w$])(?:%s)\((?:[^()\n]{0,80}, ?)?%s" % (callee, literal)
    converted = rb"\}\)?\.toString\(\)|\(%s[^\n]{0,200}\)\.toString\(\)|\$\{%s" % (literal, literal)
    return re.search(handed + b"|" + converted, text) is not None


def _shown_names(source: bytes) -> set[bytes]:
    """The names whose values a file turns into text."""
    return {name for name, _ in _stringified(source)}


def _imported_names(source: bytes) -> set[bytes]:
    lists = re.findall(
        rb"\bimport ([^;'\"]{0,400})['\"]|\b(?:const|let|var) ([^=;]{0,400})= *require\(", source
    )
    return {name for pair in lists for name in re.findall(_NAME, b" ".join(pair))}


def _defined_among(source: bytes, names: set[bytes]) -> set[bytes]:
    """Those of the shown names that are functions, methods or classes of this file."""
    defined = {first or second for first, second in _DEFINED.findall(source)} if names else set()
    members = {b"." + name for name in defined | {*_METHOD.findall(source)}}
    return {name.lstrip(b".") for name in names & (defined | members)}


class Exposure:
    def __init__(self, sources: Mapping[Path, bytes]) -> None:
        self.injects = any(map(_injects_by_name, sources.values()))
        """Whether the project finds arguments by the names of parameters."""
        own_readers = {path: _source_readers(source) for path, source in sources.items()}
        all_readers = set().union(*own_readers.values())
        self._readers: dict[Path, set[bytes]] = {}
        shown: dict[Path, set[bytes]] = {}
        shown_elsewhere: set[bytes] = set()
        for path, source in sources.items():
            imported = _imported_names(source)
            self._readers[path] = readers = own_readers[path] | (all_readers & imported)
            shown[path] = _shown_names(source) | _handed_to(readers, source)
            shown_elsewhere |= {name for name in shown[path] if name.lstrip(b".") in imported}
        self._exposed = {
            path: _defined_among(source, shown[path] | shown_elsewhere)
            for path, source in sources.items()
        }
        # In a program that exports nothing, a reader can only be meant for its own functions.
        self._closed = {
            path
            for path, source in sources.items()
            if own_readers[path] and not re.search(rb"\bexports?\b", source)
        }

    def why_frozen(self, path: Path, name: str, text: bytes) -> str | None:
        """Why a unit's text is visible to the running program."""
        if path in self._closed or _shows_a_literal(text, self._readers.get(path, set())):
            return "the program reads the source text of its functions"
        exposed = self._exposed.get(path, set())
        names = {part.encode() for part in name.split(".")} & exposed
        if names := names or _defined_among(text, exposed):
            return f"the source text of {min(names).decode()} is read"
        return None


def reads_engine_messages(source: bytes) -> bool:
    """Whether a file depends on errors such as "rows is not iterable", which name a variable.

    One that catches errors, but neither throws nor calls other code, can have no others.
    """
    if _ENGINE_MESSAGE.search(source):
        return True
    if not re.search(rb"\bcatch ?\(", source) or b".message" not in source:
        return False
    if re.search(rb"instanceof (?:Type|Reference)Error", source):
        return True
    return not re.search(rb"\b(?:throw|import|require|exports?|reject|fetch)\b", source)
