"""Which names are carriers, and which pairs of spellings lie opposite each other.

Most names in real code cannot be changed for the better: `node`, `window`, `use_key`. Read as
carriers they would be pure noise. So a name counts only if it holds a word that programmers
really do spell in several ways. Any other name, single letters included, can stay as it is at
no cost to the evidence, or be replaced by one that counts.

These lists are part of the scheme. The lexicon that proposes names is not, and may grow.
"""

from __future__ import annotations

import functools
import re

# Two independent positions give the better of them 0.19 nats of evidence; opposite ones, 0.69.
_OPPOSITES = """
arg/argument attr/attribute char/character cmd/command col/column ctx/context dest/destination
dir/directory elem/element env/environment err/error expr/expression ext/extension func/function
idx/index len/length msg/message param/parameter pos/position prev/previous sep/separator
stmt/statement tmp/temp orig/original pkg/package avg/average freq/frequency coord/coordinate
curr/current conn/connection old/prior part/piece seen/visited item/entry merged/combined
extra/additional unique/distinct chosen/selected diff/difference exc/exception
""".split()
_VARIED = frozenset(
    """
absent absolute accumulated accumulator amount answer basename biggest buffer calculated
candidate center chunks cleaned cloned coefficient collected compiled completed compressed
computed condition converted copied count counter counts date declaration decoded dedented
delimiter delta denominator dependency description desired detected dimension dirname distance
divisor docstring dp duplicate dynamic encoded encountered ending escaped evaluated expanded
explored extracted extras factorial fetched filename filepath filtered final finished flattened
folder formatted fp fragment fragments frequencies generated generator grouped held highest
hostname ignored implementation indent indentation inferred initial invalid joined largest
leftover list lookup lowered lowest magnitude mandatory matched matches matching max maximum
mean memo mid middle midpoint min minimum modified need needed needs negative neighbor
normalised normalized num number numerator occurrence occurrences outcome output outstanding pad
padded padding parsed parts percent percentage permitted permutation pieces potential precision
preferences processed product quantity quoted quotient ratio reason reference regex regexp rel
relative rem remainder remaining rendered representation required requires res resolved result
resulting results ret return retval reversed rotated rounded running sanitized segments sequence
serialized set shifted skipped smallest solution sorted squared starting string stripped
subcommand subdirectory substitute substring succeeded sum swap temporary timestamp total
transformed translated trimmed truncated unescaped unquoted unrecognized unwrapped uppercased
username validated variable verdict waiting wanted whitespace wrapped zipped
""".split()
)
_ONLY_LAST = frozenset(
    """
    diff indent item items min number pad padding parts relative string total
    """.split()
)
"""In front of another word, as in `total_width`, these have no other spelling."""
_SPELLINGS = {
    word + ending: (pair + ending, variant)
    for pair in _OPPOSITES
    for variant, word in enumerate(pair.split("/"))
    for ending in ("", "s")
}
ODDITY = {
    **dict.fromkeys(("outcome", "return_value", "returnValue"), 2.0),
    **dict.fromkeys(("answer", "elem", "entry", "exception", "output"), 1.5),
    **dict.fromkeys(("element", "err", "error", "result", "argument", "parameter"), 0.8),
}
"""By about how many nats these names are commoner in marked code. This decides no carrier."""
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^A-Za-z_$]+")


@functools.lru_cache(maxsize=1 << 16)
def choice(name: str) -> tuple[str, int] | None:
    """What a name counts as, whatever its case and underscores, and on which side it lies."""
    words = [word.lower() for word in _WORD.findall(name)]
    counted = [(i, w) for i, w in enumerate(words) if i == len(words) - 1 or w not in _ONLY_LAST]
    for index, word in counted:
        if word in _SPELLINGS:
            words[index], variant = _SPELLINGS[word]
            return "".join(words), variant
    varied = any(word in _VARIED or word.removesuffix("s") in _VARIED for _, word in counted)
    return ("".join(words), 0) if varied else None
