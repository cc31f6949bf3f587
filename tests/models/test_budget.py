import threading
import time
from types import SimpleNamespace

import pytest

from codemark.base import progress
from codemark.cli import terminal
from codemark.models import budget


@pytest.fixture
def clock(monkeypatch):
    now = SimpleNamespace(seconds=0.0)
    for module in (budget, progress, terminal):
        monkeypatch.setattr(module, "time", SimpleNamespace(monotonic=lambda: now.seconds))
    return now


def test_the_budget_runs_only_while_the_model_works(clock):
    allowed, spent = budget.Budget(25), []

    def work(_):
        clock.seconds += 10
        spent.append(allowed.is_spent)

    for _ in range(3):
        allowed.share(work, [0], 1, lambda _: None)
        clock.seconds += 1000
    assert spent == [False, False, True] and allowed.is_spent


def test_threads_work_at_once_and_an_error_stops_them_all():
    unlimited, together = budget.Budget(None), threading.Barrier(3)

    def work(item):
        together.wait(30)
        while item and not unlimited.is_spent:
            time.sleep(0.001)
        return 1 / item

    with pytest.raises(ZeroDivisionError):
        unlimited.share(work, [0, 1, 2], 3, lambda _: None)


def test_a_long_stage_says_now_and_then_how_much_is_left(clock, capsys):
    with terminal.TerminalProgress() as shown:
        shown.stage("Rewriting", 10)
        for _ in range(3):
            clock.seconds += 45
            shown.advance()
    assert capsys.readouterr().err == "codemark: Rewriting: 2 of 10, about 6 min left\n"
