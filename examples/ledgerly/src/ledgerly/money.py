"""Amounts of money, held as whole cents."""

import re

SYMBOLS = {"EUR": "€", "GBP": "£", "USD": "$"}
AMOUNT = re.compile(r"(-?)(\d+)(?:\.(\d{1,2}))?")


def parse_amount(text):
    """Turn "1,200.50" or "(3.20)" into cents."""
    if not isinstance(text, (str, bytes)):
        raise TypeError("an amount must be given as text")
    if isinstance(text, bytes):
        text = text.decode()
    tmp = text.strip().replace(",", "")
    in_brackets = tmp.startswith("(") and tmp.endswith(")")
    m = AMOUNT.fullmatch(tmp.strip("()"))
    if m is None:
        raise ValueError(f"{text!r} is not an amount of money")
    sign, whole, fraction = m.groups("0")
    res = int(whole) * 100 + int(fraction.ljust(2, "0"))
    if sign or in_brackets:
        return -res
    return res


def format_amount(cents, currency=None):
    if currency is None:
        currency = "EUR"
    try:
        sym = SYMBOLS[currency]
    except KeyError as e:
        raise ValueError(f"no symbol is known for {currency}") from e
    whole, rest = divmod(abs(cents), 100)
    return f"{'-' * (cents < 0)}{sym}{whole:,}.{rest:02}"


def allocate(cents, weights):
    """Share an amount out in proportion, without losing a cent."""
    if not weights:
        raise ValueError("there must be at least one weight")
    if min(weights) < 0:
        raise ValueError("a weight cannot be below zero")
    tot = sum(weights)
    if tot == 0:
        raise ValueError("the weights cannot all be zero")
    rv = [cents * w // tot for w in weights]
    remaining = cents - sum(rv)
    for idx, weight in enumerate(weights):
        if remaining == 0:
            break
        if weight:
            rv[idx] += 1
            remaining -= 1
    return rv


def convert(cents, source, target, rates):
    if source == target:
        return cents
    rate = rates.get((source, target))
    if rate is not None:
        return round(cents * rate)
    inverse = rates.get((target, source))
    if inverse is None:
        raise LookupError(f"there is no rate from {source} to {target}")
    return round(cents / inverse)


def round_to(cents, step, direction="nearest"):
    if direction not in ("down", "nearest", "up"):
        raise ValueError(f"cannot round in the direction {direction!r}")
    rem = cents % step
    if rem == 0:
        return cents
    if direction == "nearest":
        goes_up = 2 * rem >= step
    else:
        goes_up = direction == "up"
    return cents - rem + step if goes_up else cents - rem
