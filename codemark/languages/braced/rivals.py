"""Further names that say all that a variable's does, from its declared type and its use.

Their costs are in nats, as those of `naming.candidates` are.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

from codemark.base.identifiers import split
from codemark.languages.braced.grammar import Declared
from codemark.languages.naming import lexicon
from codemark.languages.naming.lexicon import Words
from codemark.languages.naming.spellings import Proposal
from codemark.languages.naming.variables import Origin, Variable
from codemark.languages.naming.words import meaning, singular
from codemark.scheme.trees import spelling

_SHORT = dict(
    pair.split()
    for pair in """address addr,array arr,buffer buf,character ch,config cfg,count cnt,current cur,
    destination dst,iterator iter,lexer lex,number num,object obj,options opts,pointer ptr,
    reference ref,request req,response resp,result res,sequence seq,source src,string str,token tok,
    type typ,value val""".split(",")
)
_LEADING = frozenset("cur curr current first given has is last new next old prev to".split())
_ONLY_ALONE = ("ch", "lex", "typ")
_TEXTS = re.compile(r"&?(?:'\w+ )?(?:std::)?(?:[sS]tring|str|CharSequence|string_view)")
_NUMBERS = re.compile(
    r"(?:unsigned )?(?:u?int\w*|long|short|size_t|[iu](?:\d+|size)|float\w*|double)"
)
_LISTS = re.compile(r"\[\].*|.*\[\]|&?\[.*|(?:std::)?(?:vector|Vec|I?List|ArrayList)<.*")
_MAPS = re.compile(r"map\[.*|(?:std::)?\w*(?:[mM]ap|Dictionary)<.*")
_WORDS_OF_THREE = frozenset(
    """add all bit box cap end get key low map new now old out raw row run set sum tag top
    url""".split()
)
_LETTERS = {
    "text": {"s": "str text", "t": "text", "str": "text"},
    "character": dict.fromkeys(("c", "ch", "r"), "ch chr character"),
    "number": {"n": "num number"},
    "pointer": {"p": "ptr"},
}
_SUFFIXES = {
    "text": "str text",
    "bytes": "bytes buf",
    "map": "map",
    "pointer": "ptr",
    "flag": "flag",
}
_SHORTENED, _SPELLED_OUT, _QUALIFIED, _WORDY = 0.6, 0.3, 0.9, 1.4


def _sort_of(one: Declared, origin: Origin) -> str:
    kind, above = spelling(one.type) if one.type else "", one.name.parent
    if (
        above is not None
        and above.type.endswith("_declarator")
        and above.type[:3] in ("poi", "arr")
    ):
        return "pointer" if above.type.startswith("pointer") else "array"
    value = one.value.type if one.value and one.kind == "value" else ""
    tests = {
        "text": _TEXTS.fullmatch(kind) or value.endswith("string_literal"),
        "character": kind in ("char", "rune", "Character"),
        "number": _NUMBERS.fullmatch(kind) or origin.kind == "number" or origin.words == ("len",),
        "flag": kind in ("bool", "boolean") or origin.kind == "flag",
        "bytes": kind in ("[]byte", "byte[]", "&[u8]", "Vec<u8>"),
        "list": _LISTS.fullmatch(kind) or origin.kind == "list",
        "map": _MAPS.fullmatch(kind),
    }
    return next((sort for sort, holds in tests.items() if holds), "")


def _is_short_for(name: str, words: Words) -> bool:
    """`lx` is for `lexer`, and `sb` for `string builder`."""
    pattern = re.compile(".*".join(name))
    fits = any(pattern.match("".join(words[first:])) for first in range(len(words)))
    return (
        fits and len(name) <= 3 and name not in _WORDS_OF_THREE and len(name) < len("".join(words))
    )


def _spellings(words: Words, cost: float) -> Iterator[Proposal]:
    yield words, cost
    for index, word in enumerate(words):
        for short in {_SHORT.get(word), *(own[0] for own in lexicon.SHORT_FORMS.get(word, []))}:
            if short and (len(words) == 1 or short not in _ONLY_ALONE):
                yield (*words[:index], short, *words[index + 1 :]), max(cost, _SHORTENED)


def _spelled_out(
    variable: Variable, one: Declared, origin: Origin, kind: Words
) -> Iterator[Proposal]:
    name, sort = variable.name, _sort_of(one, origin)
    own = _LETTERS.get(sort, {}).get(name, "")
    if name == "v" or (name == "k" and one.kind == "other" and "v" in variable.partners):
        own = "val value" if name == "v" else "key"
    elif (
        name == "i"
        and not variable.uses.isdisjoint(("indexed", "counter"))
        and "j" not in variable.neighbours
    ):
        yield from (((word,), _QUALIFIED) for word in ("idx", "index"))
    elif one.kind == "error" and name in ("e", "ex", "exception"):
        own = "ex exception"
    yield from (((word,), _SPELLED_OUT) for word in own.split())
    made = origin.words if origin.kind in ("instance", "attribute", "call") else ()
    made = made[1:] if made[:1] and made[0] in (*lexicon.GETTERS, "is") else made
    # What a call is named is often a verb, which says nothing of its result.
    is_noun = origin.kind != "call" or made != origin.words or made[-1:] in (("type",), ("kind",))
    for words in (kind if sort in ("", "pointer") else (), made if is_noun else ()):
        if 0 < len(words) <= 3 and _is_short_for(name, words) and all(len(w) > 2 for w in words):
            yield from _spellings(words, _SPELLED_OUT)
            yield from _spellings(words[-1:], _SPELLED_OUT + 0.2 * (len(words) > 1))


def _qualified(
    variable: Variable, one: Declared, origin: Origin, kind: Words
) -> Iterator[Proposal]:
    words, sort = split(variable.name), _sort_of(one, origin)
    said = {meaning((singular(word) or word,)) for word in words}
    said |= {word for pair in _SHORT.items() if not {*pair}.isdisjoint(words) for word in pair}
    after = [(word, _QUALIFIED) for word in _SUFFIXES.get(sort, "").split()]
    if singular(words[-1]) or (sort == "text" and said & {"string", "text", "name", "message"}):
        after = []
    if (
        not sort
        and kind
        and kind[-1] not in ("object", "bool")
        and len(kind[-1]) > 3
        and not singular(words[-1])
    ):
        after += [(kind[-1], _QUALIFIED), (_SHORT.get(kind[-1], kind[-1]), _QUALIFIED)]
    is_a_value = said & {"value", "string", "object"} or words[0] in ("is", "has")
    if not (after or is_a_value or singular(words[-1])) and sort not in ("array", "list"):
        after = [("val", _WORDY), ("value", _WORDY)]
    if words[0] in lexicon.MODIFIERS or words[0] in _LEADING or sort == "flag":
        before = []
    elif one.kind == "parameter":
        before = [("given", _WORDY)]
        after += [("arg", _WORDY)]
    elif one.kind == "item" or "changed" in variable.uses:
        before = [("cur", _QUALIFIED), ("curr", _QUALIFIED), ("current", _QUALIFIED)]
    elif origin.kind == "instance" and one.value is not None:
        before = [("new", _QUALIFIED)]
    else:
        before = [("local", _WORDY)]
    for extra, is_prefix in ((before, True), (after, False)):
        for word, cost in extra:
            if said.isdisjoint((word, meaning((word,)))) and word not in variable.name.lower():
                yield ((word, *words) if is_prefix else (*words, word)), cost


def proposals(variable: Variable, one: Declared, origin: Origin, kind: Words) -> dict[Words, float]:
    """Those that one declaration bears out. `kind` has the words of its class."""
    words = split(variable.name)
    found = [*_spellings(words, _SHORTENED), *_spelled_out(variable, one, origin, kind)]
    is_a_word = len(variable.name) > 3 or variable.name in _WORDS_OF_THREE | {*_SHORT.values()}
    if is_a_word and len(words) <= 2 and not words[-1].isdigit() and one.kind != "error":
        found += _qualified(variable, one, origin, kind)
    return dict(sorted(found, key=lambda proposal: -proposal[1]))
