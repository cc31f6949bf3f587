"""Who owes what to whom."""

from ledgerly.money import allocate, format_amount


def balances(expenses):
    rv = {}
    for expense in expenses:
        rv[expense.payer] = rv.get(expense.payer, 0) + expense.cents
        parts = allocate(expense.cents, list(expense.shares.values()))
        for name, amt in zip(expense.shares, parts, strict=True):
            rv[name] = rv.get(name, 0) - amt
    return rv


def transfers(owed):
    """Settle up, always from the deepest debtor to the largest creditor."""
    if sum(owed.values()) != 0:
        raise ValueError("the balances do not add up to zero")
    remaining = dict(owed)
    res = []
    while any(remaining.values()):
        debtor = min(remaining, key=remaining.get)
        creditor = max(remaining, key=remaining.get)
        amt = min(-remaining[debtor], remaining[creditor])
        remaining[debtor] += amt
        remaining[creditor] -= amt
        res.append((debtor, creditor, amt))
    return res


def describe(name, owed, currency=None):
    val = owed.get(name)
    if val is None:
        raise LookupError(f"{name} has no part in these expenses")
    if val == 0:
        return f"{name} is settled"
    verb = "is owed" if val > 0 else "owes"
    return f"{name} {verb} {format_amount(abs(val), currency)}"


def by_category(expenses, limit=None):
    totals = {}
    for expense in expenses:
        if expense.cents:
            totals[expense.category] = totals.get(expense.category, 0) + expense.cents
    ranked = sorted(totals.items(), key=lambda x: x[1], reverse=True)
    if limit is None:
        return ranked
    return ranked[:limit]


def table(rows, header=None):
    if not rows:
        return ""
    if header is not None:
        rows = [header, *rows]
    max_len = max(len(str(row[0])) for row in rows)
    buf = []
    for label, val in rows:
        if isinstance(val, (int, float)):
            txt = format_amount(round(val))
        else:
            txt = val
        buf.append(f"{label:<{max_len}}  {txt:>10}")
    return "\n".join(buf)
