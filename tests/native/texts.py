"""Python of every kind, sound and broken, for comparing two readers."""

import re

from tests.scheme.edges.sweeps import sweeps
from tests.scheme.pins.observe import corpus

# `E` is an expression, `T` a target and `B` a block. Many of these are ambiguous to the grammar.
_ATOMS = """a b item idx result msg self None True 0 1 2 3 1.5 0x1F 1e-3 1j "s" 't' b"x" [] {} ()
    print type match exec case async await _ é Error os.Error int ... r'\\'' '''d''' 02""".split()
_EXPRESSIONS = """E.a¦E[E]¦E[E:E, E]¦E(E)¦E(*E, **E)¦(E)¦(E, E)¦[E, *E]¦{E: E}¦{E, E}¦E + E¦E | E
E % E¦-E¦E ** E¦not E¦E and E¦E or E¦not (E or E)¦E < E¦E == E¦E is None¦E is not None¦E in (E, E)
E not in [E, E]¦E if E else E¦(T := E)¦lambda item, *idx: E¦await E¦(yield E)¦*E¦E as T¦len(E) > 1
[E for T in E if E]¦(E async for T in (E, E))¦", ".join(E for T in E)¦"".join([E for T in E])
sorted(E, key=lambda item: E, reverse=True)¦isinstance(E, (int, Error))¦E.startswith(("a", "b"))
f"{E!r:>{E}} x"¦f'{E}'¦t"{E}"¦"a long message, as errors have"¦(E  # note\r)¦E \\\r + E¦(\rE,\r E)
enumerate(E)¦a is None or b is True¦E <> E¦`E`"""
_STATEMENTS = """T = E¦T = E¦T = T = E¦T, T = E, E¦T: E = E¦T += E¦E¦E, E¦return E¦return¦raise E(E)
pass¦continue¦break¦del T¦assert E¦global result¦import idx as item¦print(E)¦print E¦print >>E, E
exec E in E¦type T = E¦T = E; T = E¦# note¦ ¦a = a or E¦if a is None: a = E¦if not a: a = E
if E: continue¦if E: return E¦if E: T = E¦if E:B¦if E:B¦if E:Belse:B¦if E:Belif E:B¦for T in E:B
if E:Belif E:Belse:B¦while E:Belse:B¦with E as T:B¦with (E as T, E):B¦try:Bexcept E as T:B
try:Bexcept (int, Error):Belse:B¦try:Bfinally:B¦def f(a, b, idx=E):B¦class C(E):B
@E\rasync def item(a: E, *args, msg) -> E:B¦match E:\r    case [a, *_] | {1: b} if E: T = E"""
_TARGETS = "a b item idx result msg __tmp E.a E[E] (T,T) [T,*T] print type".split()
_PIECE = re.compile(rb"\w+|\s+|.", re.DOTALL)


def _choices(table):
    return [one.replace("\r", "\n") for one in re.split("[¦\n]", table)]


def _filled(template, chance, depth):
    def fill(hole):
        if hole[0] == "B":
            return "\n" + re.sub("(?m)^(?=.)", "    ", _block(chance, depth - 1))
        if hole[0] == "T":
            return _filled(chance.choice(_TARGETS[: 99 if depth > 0 else 7]), chance, depth - 1)
        if depth <= 0 or chance.random() < 0.5:
            return chance.choice(_ATOMS[: chance.choice((9, 21, 99))])
        return _filled(chance.choice(_choices(_EXPRESSIONS)), chance, depth - 1)

    return re.sub(r"\b[ET]\b|B", fill, template)


def _block(chance, depth):
    fitting = [one for one in _choices(_STATEMENTS) if depth > 0 or "B" not in one]
    statements = chance.choices(fitting, k=chance.choice((1, 1, 2, 3)))
    return "".join(_filled(one, chance, depth).rstrip("\n") + "\n" for one in statements)


def invented(chance):
    header = chance.choice(("def f(a, b):B", "def f(a: int, b):B", "for a in b:B", "if a:B"))
    return _filled(header, chance, 3).encode()


def pinned():
    return [text for name, text in corpus().items() if name.endswith(".py")]


def edges():
    """The texts on both sides of each of the scheme's thresholds."""
    ours = (sweep for sweep in sweeps().values() if sweep.suffix == ".py")
    whole = [text for sweep in ours for text in sweep.texts]
    # One broken function would leave its whole sweep to the reference.
    return whole + [part for text in whole for part in re.split(rb"(?m)^(?=def f\()", text)[1:]]


def mutated(text, chance):
    """An excerpt, with a few words or lines dropped, doubled or exchanged."""
    lines = text.splitlines(keepends=True)
    starts = [at for at, line in enumerate(lines) if line.lstrip().startswith(b"def ")] or [0]
    lines = lines[(start := chance.choice(starts) + chance.choice((0, 0, 0, 1))) : start + 25]
    pieces = lines if chance.random() < 0.4 else _PIECE.findall(b"".join(lines))
    for _ in range(chance.choice((0, 1, 1, 2, 5)) if pieces else 0):
        at, other = chance.randrange(len(pieces)), chance.choice(pieces)
        spice = chance.choice((b"\\\n", b"\t", b"\r", b"\f", b"\0", b"#", b'"', "é\u200b".encode()))
        pieces[at] = chance.choice((b"", other, other, pieces[at] + other, pieces[at] + spice))
    return b"".join(pieces)
