from datetime import date

import pytest
from ledgerly import entries, money, settle

LEDGER = """
# Three offices share their costs.
2026-03-01 | north | 90.00 | north south east | food
2026-03-02 | south | 30 | north*2 south
2026-03-02 | south | 30 | north*2 south
"""


@pytest.mark.parametrize(
    ("text", "cents"), [("1,200.5", 120050), ("(3.20)", -320), (b"-7", -700), (" 0.07 ", 7)]
)
def test_amounts_are_read(text, cents):
    assert money.parse_amount(text) == cents


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: money.parse_amount(3), "as text"),
        (lambda: money.parse_amount("three"), "not an amount"),
        (lambda: money.format_amount(1, "XXX"), "no symbol"),
        (lambda: money.allocate(1, []), "at least one"),
        (lambda: money.allocate(1, [-1]), "below zero"),
        (lambda: money.allocate(1, [0]), "all be zero"),
        (lambda: money.convert(1, "EUR", "USD", {}), "no rate"),
        (lambda: money.round_to(1, 5, "sideways"), "direction"),
        (lambda: entries.parse_shares("east east"), "more than once"),
        (lambda: entries.parse_shares(""), "nobody"),
        (lambda: entries.parse_ledger("a | b\n\nc"), "line 1: expected .*; line 3"),
        (lambda: settle.transfers({"east": 1}), "add up"),
        (lambda: settle.describe("west", {}), "no part"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises((TypeError, ValueError, LookupError), match=message):
        call()


def test_amounts_are_written():
    assert money.format_amount(-120050) == "-€1,200.50"
    assert money.format_amount(5, "USD") == "$0.05"


def test_allocation_loses_no_cent():
    assert money.allocate(100, [0, 1, 1, 1]) == [0, 34, 33, 33]


def test_conversion_works_both_ways():
    rates = {("EUR", "USD"): 1.25}
    assert money.convert(100, "EUR", "USD", rates) == 125
    assert money.convert(125, "USD", "EUR", rates) == 100
    assert money.convert(9, "EUR", "EUR", rates) == 9


def test_rounding():
    assert [money.round_to(cents, 5) for cents in (10, 12, 13)] == [10, 10, 15]
    assert [money.round_to(11, 5, way) for way in ("down", "up")] == [10, 15]


def test_ledger_is_read_and_filtered():
    first, second, third = expenses = entries.parse_ledger(LEDGER)
    assert (first.category, second.category) == ("food", "other")
    assert second.shares == {"north": 2, "south": 1}
    assert entries.between(expenses) == expenses
    assert entries.between(expenses, last=date(2026, 3, 1)) == [first]
    assert entries.between(expenses, first=date(2026, 3, 2)) == [second, third]
    assert entries.find_duplicates(expenses) == [third]


def test_settling_up():
    owed = settle.balances(entries.parse_ledger(LEDGER))
    assert owed == {"north": 2000, "south": 1000, "east": -3000}
    assert settle.transfers(owed) == [("east", "north", 2000), ("east", "south", 1000)]
    assert settle.describe("east", owed) == "east owes €30.00"
    assert settle.describe("north", owed) == "north is owed €20.00"
    assert settle.describe("west", {"west": 0}) == "west is settled"


def test_report():
    expenses = entries.parse_ledger(LEDGER)
    assert settle.by_category(expenses) == [("food", 9000), ("other", 6000)]
    lines = settle.table(settle.by_category(expenses, 1), ("kind", "spent")).splitlines()
    assert lines == ["kind       spent", "food      €90.00"]
    assert settle.table([]) == ""
