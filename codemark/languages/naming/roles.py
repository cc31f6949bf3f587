"""Candidates from the code around a variable: where its value comes from, and what it is for."""

from __future__ import annotations

from collections.abc import Iterator

from codemark.languages.naming import lexicon
from codemark.languages.naming.lexicon import Words
from codemark.languages.naming.spellings import Proposal
from codemark.languages.naming.variables import Origin, Variable
from codemark.languages.naming.words import many, meaning, one_of, singular

_RESULT_NAMES = frozenset("ans answer out output r res result ret retval rv".split())
_ERROR_NAMES = frozenset("e ex exc err error exception why".split())
_FILE_NAMES = frozenset("f fh fp file fobj".split())
_COUNTER_NAMES = frozenset("count counter cnt ctr".split())
_NOT_NOUNS = lexicon.ADJECTIVES | {*lexicon.MODIFIERS, "next", "current", "left", "right", "top"}
_SUM_NAMES = frozenset("sum total sm tot acc accum summ".split())


def role_names(name: str, cost: float = 0.0) -> Iterator[Proposal]:
    """The first names of a role are the most usual."""
    return ((words, cost + 0.15 * min(rank, 5)) for rank, words in enumerate(lexicon.ROLES[name]))


def _is_phrase(words: Words) -> bool:
    """Whether the words can stand as a short noun phrase."""
    if not 0 < len(words) <= 3 or words[-1].endswith("ed"):
        return False
    return all(w.isalpha() and len(w) > 2 and w not in lexicon.PARTICLES for w in words)


def _qualifier(words: Words) -> Words:
    """The words, if they say something when put in front of a name."""
    fits = _is_phrase(words) and len(words) <= 2
    # What is `current` where a value is taken may not be where it is used.
    return words if fits and words[-1] not in lexicon.UNSPECIFIC | {"current"} else ()


def product_of(callee: Words) -> Words:
    """`get_default_value` gives `default_value`."""
    noun = callee[1:] if callee and callee[0] in lexicon.GETTERS else ()
    return noun if _is_phrase(noun) else ()


def _what_it_is(origin: Origin) -> Iterator[Proposal]:
    """Whole names for a value, whatever it is called now."""
    kind, words, owner = origin
    if kind in ("instance", "attribute") and _is_phrase(words):
        yield words, 0.0
        if kind == "instance" and len(words) > 1:
            yield words[-1:], 0.4
        if kind == "attribute" and _qualifier(owner) and len(words) == 1:
            yield (*owner, *words), 0.4
    elif kind == "call":
        callee = "".join(words)
        if noun := product_of(words):
            yield noun, 0.0
        for rank, noun in enumerate(lexicon.NOUNS.get(callee, [])):
            yield noun, 0.2 * rank
        for participle in lexicon.PARTICIPLES.get(callee, []):
            yield participle, 0.6
        if callee in ("len", "length") and owner and (len(owner[0]) < 3 or owner[-1].isdigit()):
            yield from role_names("length", 0.8)
        elif callee in ("len", "length") and _is_phrase(owner) and len(owner) <= 2:
            if member := one_of(owner):
                yield (*member, "count"), 0.1
                yield ("num", *owner), 0.2
            else:
                yield from (((*owner, noun), 0.2) for noun in ("length", "len", "size"))
    elif kind in ("item", "element"):
        member = words or one_of(owner)
        if _is_phrase(member):
            yield member, 0.0
            yield from ((long, 0.2) for long in lexicon.LONG_FORMS.get(member[-1], []))
            if len(member) > 1:
                yield member[-1:], 0.3
        if kind == "item":
            yield from role_names("item", 1.0 if _qualifier(member) else 0.2)
    elif kind == "list":
        yield from role_names("members", 0.8)
    elif kind in ("index", "key", "value"):
        yield from role_names(kind)
    elif kind in ("formula", "text") and words:
        yield from role_names(words[0])


def _more_specific(origin: Origin, words: Words, changed: bool) -> Iterator[Proposal]:
    """The name, with a word in front that its origin bears out."""
    kind, source, owner = origin
    head, callee = words[-1], "".join(source)
    if len(words) > 1 and kind != "call":
        return
    member = _qualifier(one_of(owner))
    if kind == "attribute" and meaning(source) == meaning(words) and _qualifier(owner):
        yield (*owner, *words), 0.6
    elif kind == "attribute" and len(source) == 2 and source[-1] == head and _is_phrase(source):
        yield source, 0.2
    elif kind == "index" and member and meaning(words) in ("index", "position"):
        yield from (((*member, noun), 0.3) for noun in ("index", "idx", "position"))
    elif kind in ("key", "value") and member and meaning(words) in ("key", "name", "value"):
        yield (*member, head), 0.6
    elif kind == "item" and _qualifier(owner) and not one_of(owner):
        if head in ("line", "char", "word", "part", "item", "element", "entry", "row", "segment"):
            yield (*owner, head), 0.8
    elif kind == "item" and member and head in ("name", "key", "path", "node", "item", "entry"):
        yield (member if member[-1] == head else ()), 0.3
    elif kind == "error" and len(source) > 1 and _is_phrase(source[-2:]):
        yield from (((source[-2], noun), 0.9) for noun in ("error", "err") if source[-1] == "error")
    elif kind == "instance" and source[-1:] == (head,) and _is_phrase(source[-2:]):
        yield source[-2:], 0.3
    elif kind == "instance" and head in ("node", "obj") and _qualifier(source):
        yield (*source, head), 0.5
    elif kind == "call":
        noun = product_of(source)
        if noun[-1:] == (head,) and len(noun) > len(words):
            yield noun[-len(words) - 1 :], 0.3
        if len(words) > 1:
            return
        if _qualifier(noun) and len(noun) == 1 and head in ("node", "obj", "value", "data"):
            yield (*noun, head), 0.6
        if head in ("result", "res", "rv") and len(source) == 1 and _qualifier(source):
            yield (*source, "result"), 0.9
        known = {name[-1] for name in lexicon.NOUNS.get(callee, [])} | set(source[-1:])
        counts_members = head in ("length", "size") and one_of(owner)
        if head in known and head in _OF_ITS_OWNER and _qualifier(owner) and not counts_members:
            yield (*(one_of(owner) or owner), head), 0.5
        if not changed and head not in lexicon.VAGUE | _NOT_NOUNS and not head.endswith("ed"):
            for participle in lexicon.PARTICIPLES.get(source[0] if source else "", []):
                if len(source) == 1 or source[-1] == head:
                    yield (*participle, head), 0.8


_OF_ITS_OWNER = frozenset(
    "parts pieces segments lines match length size iterator content contents keys values".split()
)


def _from_origins(variable: Variable, words: Words) -> Iterator[Proposal]:
    """What every one of the variable's origins supports."""
    changed = "changed" in variable.uses
    vague = len(words) == 1 and (words[0] in lexicon.VAGUE or len(words[0]) == 1)
    vague = vague and words[0] not in ("n", "result", "results", "output", "value", "data")
    vague = vague or (words == ("n",) and [o.kind for o in variable.origins] == ["call"])
    agreed: dict[Words, float] | None = None
    for origin in variable.origins:
        found = list(_more_specific(origin, words, changed))
        iterates = origin.kind in ("item", "index", "key", "value")
        known = lexicon.NOUNS.get("".join(origin.words), []) if origin.kind == "call" else []
        in_role = iterates and words in lexicon.ROLES[origin.kind]
        if (vague or words in known or in_role) and (not changed or origin.kind == "instance"):
            found += _what_it_is(origin)
        if origin.kind == "formula" and words in lexicon.ROLES.get("".join(origin.words), []):
            found += _what_it_is(origin)
        if origin.kind == "error" and "".join(words) in _ERROR_NAMES:
            found += role_names("error")
        if origin.kind == "call" and origin.words == ("open",) and "".join(words) in _FILE_NAMES:
            found += role_names("file")
        if origin.kind == "item" and (member := one_of(origin.owner)):
            if (
                vague and member[-1].startswith(words[0]) and member not in lexicon.ROLES["item"]
            ):  # `w` in `weights` says more than `item`.
                found = [entry for entry in found if entry[0] not in lexicon.ROLES["item"]]
        costs = dict(sorted(found, key=lambda proposal: -proposal[1]))
        agreed = costs if agreed is None else {w: c for w, c in agreed.items() if w in costs}
    yield from (agreed or {}).items()


def result_names(function: Words, origin_kinds: set[str]) -> Iterator[Proposal]:
    """Names for what a function is about to return."""
    if "flag" in origin_kinds:
        yield from role_names("flag-result")
        yield ("answer",), 0.7
    else:
        yield from role_names("collection" if origin_kinds == {"list"} else "result")
    if noun := product_of(function):
        yield noun, 0.3
    if len(function) == 2 and function[0] == "count" and (member := one_of(function[1:])):
        yield (*member, "count"), 0.2
    if origin_kinds == {"flag"} and len(function) == 2 and function[0] == "is":
        yield function[1:] if function[1] in lexicon.ADJECTIVES else (), 0.6


def _from_uses(variable: Variable, words: Words) -> Iterator[Proposal]:
    name, uses = "".join(words), variable.uses
    vague = name in lexicon.VAGUE or len(name) == 1
    kinds = {str(origin.kind) for origin in variable.origins}
    # A value that is unpacked, or called a value, may be returned without being an output.
    is_result = name in _RESULT_NAMES or (vague and not variable.partners and name[:3] != "val")
    if "returned" in uses and is_result and name != "results":
        if not kinds & {"item", "index", "key", "value", "error"}:
            yield from result_names(variable.function, kinds)
    elif name in ("res", "ret", "rv") and kinds <= {"call", "list", "dict", "text", "number"}:
        if not {"response", "request", "get", "post"} & {w for o in variable.origins for w in o[1]}:
            yield from ((words, 0.2) for words in [("result",)])
    if name in ("result", "res", "rv", "out", "output") and len(kinds) == 1:
        noun = "output" if name.startswith("out") else "result"
        yield from (((noun, kind), 0.9) for kind in kinds & {"list", "dict", "set"})

    if kinds == {"number"}:
        if "counter" in uses and not uses & {"sum", "product", "indexed", "decreases"}:
            if vague or name in _COUNTER_NAMES:
                yield from role_names("counter")
                yield ("running", "count"), 0.8
        elif "sum" in uses and "product" not in uses and (vague or name in _SUM_NAMES):
            yield from role_names("sum")
        elif "product" in uses and not uses & {"sum", "counter"} and (vague or name == "prod"):
            yield from role_names("product")
    for role in ("maximum", "minimum"):
        if role in uses and (vague or name in (role, role[:3])):
            yield from role_names(role)
    if "swap" in uses and name in ("t", "temp", "tmp"):
        yield from role_names("swap")
    if "table" in uses and name in ("dp", "t", "table", "tab", "memo"):
        yield from role_names("table")
    if "message" in uses and words in lexicon.ROLES["message"]:
        yield from role_names("message")
    if "pattern" in uses and (vague or meaning(words) in ("pattern", "patterns", "regex")):
        yield from role_names("pattern")
    if kinds == {"list"}:
        if "pieces" in uses and (vague or words in lexicon.ROLES["pieces"]):
            yield from role_names("pieces", 0.2)
        members = set(variable.members)
        if vague and len(members) == 1 and _qualifier(member := members.pop()):
            yield many(member), 0.2
    if len(set(variable.labels)) == 1 and _is_phrase(label := variable.labels[0]):
        if vague and "changed" not in uses and len(variable.origins) == 1:
            yield label, 0.5
        elif len(label) == len(words) + 1 and label[1:] == words:
            yield label, 0.3


def by_role(variable: Variable, words: Words) -> Iterator[Proposal]:
    yield from _from_origins(variable, words)
    yield from _from_uses(variable, words)


def wordier(variable: Variable, words: Words) -> Iterator[Proposal]:
    """Longer ways to say what a variable holds."""
    kinds = {str(origin.kind) for origin in variable.origins}
    name = "".join(words)
    if kinds & {"item", "index", "key", "value", "error"}:
        is_noun = len(words) == 1 and len(name) > 2 and name not in lexicon.VAGUE | _NOT_NOUNS
        if "loop" in variable.uses and kinds == {"item"} and is_noun and not variable.partners:
            yield ("current", name), 1.9
        return
    vague = name in lexicon.VAGUE or len(name) <= 2
    echoes_function = meaning(words) == meaning(variable.function)
    if "returned" in variable.uses and (vague or echoes_function or "result" in words):
        yield from result_names(variable.function, kinds)
        yield from role_names("wordy-result", 1.2)
        for kind in kinds & {"list", "dict", "set"} if len(kinds) == 1 else ():
            yield from (((noun, kind), 1.0) for noun in ("result", "output", "final"))
    elif "returned" in variable.uses and len(words) <= 2 and _is_phrase(words):
        for word in ("final", "computed", "calculated", "resulting", "result", "output"):
            yield (word, *words), 1.5
        yield (*words, "result"), 1.8
        if not singular(words[-1]) and kinds <= {"formula", "number", "call", "text"}:
            yield from (((*words, word), 1.6) for word in ("value", "val"))
    elif (
        "changed" in variable.uses
        and kinds == {"number"}
        and len(words) == 1
        and not vague
        and name not in _NOT_NOUNS
    ):
        yield from (((word, *words), 1.6) for word in ("current", "curr", "running"))
    elif name in ("temp", "tmp"):
        yield from ((("temp", word), 1.6) for word in ("value", "val") if kinds != {"list"})
