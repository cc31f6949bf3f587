"""The time that marking takes through a server, against plain generation there and transformers.

Each sample is the first for its function, so no way gains from an earlier one. Run it on an idle
machine.
"""

from __future__ import annotations

import random
import time

from codemark.models.budget import Budget
from codemark.models.model import END, Model, Token
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.sampling import Order, Sampler
from codemark.scheme.python.reader import Python
from codemark.scheme.space import Signal
from evaluation import writing
from evaluation.corpora import Task


def _order(task: Task) -> Order:
    draft = writing.draft_of(task)[1]
    values = {"language": "python", "source": draft.source, "head": draft.head}
    chat = Prompts(None, print).chat("refactor", values)
    longest = 2 * len(draft.source)
    return Order(chat, draft.lead, Python(), draft.is_complete, longest, cost=draft.costs())


def _marked(model: Model, order: Order, signal: Signal) -> int:
    sampler = Sampler(model, order, signal, strength=1.0)
    sampler.sample(random.Random(), Budget(None))
    return sampler.tokens


def _plain(model: Model, order: Order, count: int) -> int:
    """So many tokens in one request, unless the model ends sooner."""
    go_on = model.begin(order.chat)
    written: list[Token] = []
    while len(written) < count and END not in written:
        written += [step.taken for step in go_on(written, count - len(written))]
    return len(written)


def main() -> None:
    options = writing.options(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=6)
    options.add_argument("--in-process", metavar="MODEL", help="the same model, for transformers")
    given = options.parse_args()
    saved = writing.Saved(given.save, given.seed)
    chosen = writing.held_out(given.data, given.tasks, saved.seed, tuning=given.tuning)
    orders, signal = (
        {t.number: _order(t) for t in chosen if writing.has_draft(t)},
        Signal(saved.key),
    )
    served = given.model, given.endpoint
    ways = {"marked": served, "plain": served, "transformers": (given.in_process, None)}
    rates = {}
    # One way after another, so that no prompt is still in the server's cache.
    for way, (name, endpoint) in ways.items():
        if name is None:
            continue
        with writing.chosen_model(name, endpoint) as choice:
            for number, order in orders.items():
                if f"{way} {number}" not in saved.done and (model := choice.model):
                    started = time.monotonic()
                    if way == "plain":
                        count = _plain(model, order, saved.done[f"marked {number}"][0])
                    else:
                        count = _marked(model, order, signal)
                    saved.update({f"{way} {number}": (count, time.monotonic() - started)})
        tokens, seconds = map(sum, zip(*(saved.done[f"{way} {n}"] for n in orders), strict=True))
        rates[way] = seconds / tokens
        relative = rates[way] / rates["marked"]
        print(f"{way}: {tokens} tokens in {seconds:.1f} s; {relative:.2f} of the time of marked")


if __name__ == "__main__":
    main()
