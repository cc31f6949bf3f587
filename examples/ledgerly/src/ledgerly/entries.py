"""Expenses, and the text format in which they are kept."""

from dataclasses import dataclass
from datetime import date

from ledgerly.money import parse_amount


@dataclass(frozen=True)
class Expense:
    day: date
    payer: str
    cents: int
    shares: dict
    category: str


def parse_shares(text):
    """Read "north*2 south" as {"north": 2, "south": 1}."""
    res = {}
    for part in text.split():
        name, sep, weight = part.partition("*")
        if name in res:
            raise ValueError(f"{name} is listed more than once")
        if sep:
            res[name] = int(weight)
        else:
            res[name] = 1
    if not res:
        raise ValueError("nobody shares this expense")
    return res


def parse_line(line, default_category=None):
    if default_category is None:
        default_category = "other"
    cols = [x.strip() for x in line.split("|")]
    if len(cols) not in (4, 5):
        raise ValueError(f"expected 4 or 5 fields, found {len(cols)}")
    cat = cols[4] if len(cols) == 5 else default_category
    day = date.fromisoformat(cols[0])
    return Expense(day, cols[1], parse_amount(cols[2]), parse_shares(cols[3]), cat)


def parse_ledger(text):
    """Read every expense, or report all the faulty lines at once."""
    errs = []
    out = []
    for lineno, line in enumerate(text.splitlines(), 1):
        stripped = line.strip()
        if not stripped or stripped.startswith(("#", ";")):
            continue
        try:
            out.append(parse_line(stripped))
        except (TypeError, ValueError) as e:
            errs.append(f"line {lineno}: {e}")
    if errs:
        raise ValueError("; ".join(errs))
    return out


def between(expenses, first=None, last=None):
    if first is None and last is None:
        return list(expenses)
    if first is None:
        first = date.min
    if last is None:
        last = date.max
    return [x for x in expenses if first <= x.day <= last]


def find_duplicates(expenses):
    seen = set()
    dups = []
    for expense in expenses:
        key = expense.day, expense.payer, expense.cents
        if key in seen:
            dups.append(expense)
        else:
            seen.add(key)
    return dups
