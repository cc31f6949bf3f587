"""The names that marking took away from a unit, in any language."""

from __future__ import annotations

import difflib
import re
from collections import Counter
from collections.abc import Mapping

from codemark.languages import BY_SUFFIX
from codemark.languages.edits import Style, apply_edits
from codemark.languages.markable import Markable

ROOMY = Style(line_length=10_000, kept_parameters=frozenset())
_NAME = re.compile(r"(?!\d)[\w$]+")
_FIELD = re.compile(r"\{(?:[^{}]|\{[^{}]*\})*\}")
_NAME_IN_FIELD = re.compile(r"(?<![\w$.!'\"])(?!\d)[\w$]+")
# How the strings begin that can name a variable.
_INTERPOLATING = {
    "python": re.compile(r"(?i)r?[ft]r?['\"]"),
    **dict.fromkeys(("javascript", "vue", "svelte"), re.compile("`")),
    **dict.fromkeys(("csharp", "rust"), re.compile(r"[$@r#]*\"")),
}


def _words(text: bytes, language: Markable) -> list[tuple[str, bool]]:
    """Each token, and whether it may be a variable. Members, keys and keywords of calls are not."""
    kind, depth = BY_SUFFIX[language.suffix].name, 0
    tokens = [token.decode(errors="replace") for token in language.reader.scanner.scan(text).text]
    interpolating = _INTERPOLATING.get(kind)
    found: list[tuple[str, bool]] = []
    for before, token, after in zip(["", *tokens], tokens, [*tokens[1:], ""], strict=False):
        depth += (token == "(") - (token == ")")
        if kind == "python":
            is_label = depth > 0 and before in ("(", ",") and after == "="
        else:
            is_label = before in ("{", ",") and after == ":"
        is_member = before in (".", "?.") or (before == "->" and kind != "java")
        if interpolating and interpolating.match(token):
            fields = " ".join(_FIELD.findall(token))
            found += [(name, True) for name in _NAME_IN_FIELD.findall(fields)]
        else:
            found.append((token, bool(_NAME.fullmatch(token)) and not is_label and not is_member))
    return found


def uses(text: bytes, language: Markable) -> Counter[str]:
    return Counter(word for word, is_variable in _words(text, language) if is_variable)


def taken_away(text: bytes, marked: bytes, language: Markable) -> dict[str, str]:
    """Each old name with its new one, which is "" where the two texts leave that in doubt."""
    before, after = uses(text, language), uses(marked, language)
    fewer, more = before - after, after - before
    old, new = ([word for word, _ in _words(one, language)] for one in (text, marked))
    masked = [["" if w in fewer or w in more else w for w in words] for words in (old, new)]
    matcher = difflib.SequenceMatcher(None, masked[0], masked[1], autojunk=False)
    votes = Counter(
        (old[at + step], new[to + step])
        for at, to, size in matcher.get_matching_blocks()
        for step in range(size)
        if old[at + step] != new[to + step] and old[at + step] in fewer and new[to + step] in more
    )
    paired = {
        name: other
        for (name, other), count in votes.items()
        if 2 * count > min(fewer[name], more[other]) and 3 * count > max(fewer[name], more[other])
    }
    # Forms add and remove keywords, which no unit binds.
    bound = {variable.name for variable in language.variables(text, ROOMY)}
    gone = {name: "" for name in fewer if name in bound and name not in after}
    whole = {name for name, other in paired.items() if name not in after and other not in before}
    return gone | {name: other for name, other in paired.items() if name in bound | whole}


def renamed(text: bytes, names: Mapping[str, str], language: Markable) -> bytes:
    """With those of these variables renamed that safely can be."""
    variables = language.variables(text, ROOMY) if names else []
    edits = {edit for v in variables if names.get(v.name) for edit in v.renamed(names[v.name])}
    try:
        return apply_edits(text, edits)
    except ValueError:
        return text
