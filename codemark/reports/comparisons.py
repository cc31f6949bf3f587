"""The page's section on copies: each beside its original, with the choices that voted."""

from __future__ import annotations

from codemark.base.phrases import counted, p_value
from codemark.reports import ages, wording
from codemark.reports.choices import in_words
from codemark.reports.exhibits import agreeing_lines, coloured, lines_of
from codemark.reports.markup import code, folded, listing, paragraphs, table, text
from codemark.reports.originals import Original, Originals
from codemark.verifying.informing import Weighed
from codemark.verifying.pipeline import Examination
from codemark.verifying.results import Copy

_MOST_COMPARED, _OPEN = 20, 2
_MOST_LISTED = 300
_MOST_LINES = 120
_MOST_CHOICES = 40
_METHOD = (
    "A copy is recognised by its likeness to code in the owner's registry, whatever the key. That "
    "code was registered before it was marked, so even an exact copy can fall short of 100%. The "
    "registry also lists the places where the key chose among equally good options. Code written "
    "without the key agrees with such a choice only by chance. One copy seldom has enough choices "
    "to prove the mark alone, so its outcome also rests on the rest of the search."
)


def _side(title: str, lines: list[str], language: str, span: range, marks: dict[int, bool]) -> str:
    shown = span[:_MOST_LINES]
    rows = coloured(lines[shown.start - 1 : shown.stop - 1], language)
    cut = f"<p>Only the first {_MOST_LINES} lines are shown.</p>" * (len(span) > _MOST_LINES)
    return f"<div><h3>{title}</h3>{listing(rows, span.start, marks)}{cut}</div>"


def _original(original: Original | str) -> str:
    if isinstance(original, str):
        return f"<div><h3>Yours: not shown</h3>{paragraphs([original])}</div>"
    title = f"Yours: {code(original.path)}, {text(original.note)}"
    span = range(original.first, original.last + 1)
    return _side(title, original.lines, original.language, span, {})


def _choices(one: Weighed) -> str:
    rows = [
        [
            str(choice.line),
            text(in_words(choice.rule)),
            "agrees" if choice.agrees else "<b>differs</b>",
        ]
        for choice in sorted(one.choices, key=lambda choice: choice.line)
    ]
    if not rows:
        return ""
    more = len(rows) - _MOST_CHOICES
    rest = f"<p>And {counted(more, 'more choice')}.</p>" * (more > 0)
    return table(("Line", "What the key chose", "The copy"), rows[:_MOST_CHOICES]) + rest


def _stamped(copy: Copy) -> str:
    return ages.when(copy.stamped) if copy.stamped else "no"


def _comparison(
    one: Weighed, examination: Examination, original: Original | str, *, is_open: bool
) -> str:
    copy, read = one.copy, examination.files[one.file]
    span = range(copy.start_line, copy.end_line + 1)
    theirs = _side(
        f"Theirs: {code(copy.path)}", lines_of(read), read.language, span, agreeing_lines([one])
    )
    title = (
        f"{code(wording.place(copy))} "
        f'<span class="{copy.outcome}">{wording.OUTCOMES[copy.outcome]}</span>'
    )
    facts = f"From {wording.origin(one)}. Timestamped: {_stamped(copy)}."
    sides = f'<div class="sides">{_original(original)}{theirs}</div>'
    return folded(title, paragraphs([facts]) + sides + _choices(one), is_open=is_open)


def _listed(copies: list[Weighed]) -> str:
    rows = (
        [
            code(wording.place(copy)),
            f"{code(copy.unit)} in {code(copy.source)}",
            wording.likeness(one),
            f"{copy.agree} of {copy.choices} (alone, p = {p_value(copy.log10_p)})",
            wording.OUTCOMES[copy.outcome],
            _stamped(copy),
        ]
        for one, copy in ((one, one.copy) for one in copies[:_MOST_LISTED])
    )
    headings = ("Theirs", "Yours", "Likeness", "Choices that agree", "Outcome", "Timestamped")
    more = len(copies) - _MOST_LISTED
    rest = f"<p>And {more:,} more; <code>--json</code> lists them all.</p>" * (more > 0)
    content = f'<div class="wide">{table(headings, rows)}</div>{rest}'
    return folded(f"The other {len(copies):,}", content)


def section(examination: Examination, copies: list[Weighed]) -> str:
    if not copies:
        return ""
    originals = Originals(examination)
    parts = ["<h2>Copies, strongest first</h2>", paragraphs([_METHOD])]
    if any(one.choices for one in copies[:_MOST_COMPARED]):
        legend = "Yellow lines agree with the key, and grey ones differ."
        parts.append(f'<p class="warning">{legend} {wording.CARRIER_WARNING}</p>')
    parts += [
        _comparison(one, examination, originals.of(one), is_open=rank < _OPEN)
        for rank, one in enumerate(copies[:_MOST_COMPARED])
    ]
    if rest := copies[_MOST_COMPARED:]:
        parts.append(_listed(rest))
    return f'<section id="copies">{"".join(parts)}</section>'
