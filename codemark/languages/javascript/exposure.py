"""Code that reads functions as text, and so sees their names and forms."""

from __future__ import annotations

import re

_NAME = rb"[A-Za-z_$][\w$]*+"
_PATH = rb"(?<![\w$])((?:%s\.){0,3}%s)" % (_NAME, _NAME)
_STRINGIFIED = re.compile(
    rb"(?<![\w$])(%s)\.toString\(\)|(?:\bString|[tT]oString\.call)\(%s\)|\$\{%s\}"
    rb"""|(?:''|"") ?\+ ?%s(?![.(\[])|(?<![\w$])(%s) ?\+ ?(?:''|"")"""
    % (_NAME, _PATH, _PATH, _PATH, _NAME)
)
_DEFINED = re.compile(
    rb"\b(?:function\b[ *]*|class +)(%s)"
    rb"|(?<![\w$])(%s) *[=:] *(?:async *)?(?:function\b|class\b|(?:\([^()]*+\)|%s) *=>)"
    % (_NAME, _NAME, _NAME)
)
_METHOD = re.compile(rb"(?m)^[ \t]*+(?:(?:static|async) )*(%s)\([^()]*+\) *\{" % _NAME)
_USUALLY_A_FUNCTION = re.compile(
    rb"(?i:fn|f|fun|func|function_?|ctor|constructor|callback|cb|handler|factory|callee|klass)"
    rb"|\w+(?:Fn|Func|Function)"
)
_PARSES_A_SIGNATURE = re.compile(rb"""\\\(|\[\^\\?[()]|(?:indexOf|split)\(['"][()]['"]""")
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
        or _PARSES_A_SIGNATURE.search(source[max(offset - 80, 0) : offset + 120])
    ]


def injects_by_name(source: bytes) -> bool:
    """Whether the file reads parameter names out of functions that it is handed."""
    if _INJECTOR.search(source):
        return True
    return bool(_unknown_functions(source) and _PARSES_A_SIGNATURE.search(source))


def reads_any_source(source: bytes) -> bool:
    """Whether any of the file's functions could end up as text."""
    if b"[native code]" in source:
        return False
    return any(
        _USUALLY_A_FUNCTION.fullmatch(name.lstrip(b".")) and name not in (b"f", b"handler")
        for name, _ in _stringified(source)
    ) or bool(re.search(rb"\}\)?\.toString\(\)|String\((?:function|\(?\w*\)? =>)", source))


def shown_names(source: bytes) -> set[bytes]:
    """The names whose values a file turns into text."""
    return {name for name, _ in _stringified(source)}


def imported_names(source: bytes) -> set[bytes]:
    lists = re.findall(
        rb"\bimport ([^;'\"]{0,400})['\"]|\b(?:const|let|var) ([^=;]{0,400})= *require\(", source
    )
    return {name for pair in lists for name in re.findall(_NAME, b" ".join(pair))}


def defined_among(source: bytes, names: set[bytes]) -> set[bytes]:
    """Those of the shown names that are functions, methods or classes of this file."""
    defined = {first or second for first, second in _DEFINED.findall(source)} if names else set()
    members = {b"." + name for name in defined | {*_METHOD.findall(source)}}
    return {name.lstrip(b".") for name in names & (defined | members)}
