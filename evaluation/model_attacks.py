"""A language model, with no perturbation, attacks MBPP solutions that `builtin` has marked.

A2: it paraphrases each function. A4: it has one in its prompt, and writes code of its own.
"""

from __future__ import annotations

import ast
import difflib
import random
import tempfile
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import torch

from codemark import Key
from codemark.languages.edits import Unsafe, apply_edits
from codemark.languages.python.dialect import DIALECT
from codemark.languages.python.marking import PythonMarking
from codemark.models.budget import Budget
from codemark.models.causal import CausalModel, load
from codemark.models.in_process import InProcess
from codemark.models.model import Model
from codemark.rewrite.drafts import Draft, Unusable
from codemark.rewrite.prompting import Prompts
from codemark.rewrite.sampling import Order, Sampler
from codemark.scheme.python.reader import Python
from codemark.scheme.space import Signal
from evaluation.common import codemark, parser
from evaluation.corpora import Task
from evaluation.mbpp import passes
from evaluation.measures import auroc_interval, share
from evaluation.rewrite import drawn, masked

_PYTHON = Python()
_BATCH = 10
_LONGEST_ANSWER = 160


class _Solution:
    """A task's marked program, and its function as a model is shown it."""

    def __init__(self, task: Task, program: str) -> None:
        marking = PythonMarking(_PYTHON, ".py")
        assert marking is not None
        self.task, self.program = task, program
        self._source = program.encode() + b"\n"
        self._unit, *others = marking.units(self._source)
        if others:  # They would stay marked, whatever the model wrote.
            raise Unsafe
        self.draft = Draft(self._unit, self._unit.text(self._source), DIALECT, _PYTHON.scanner)

    def with_reply(self, reply: str) -> str | None:
        """The program with the reply as its function's body, if that parses."""
        try:
            text = self.draft.unit_text(self.draft.head + reply)
            program = apply_edits(self._source, [self._unit.edit(text)]).decode()
            ast.parse(program)
        except (Unusable, SyntaxError, ValueError):
            return None
        return program

    def likeness(self, program: str) -> float:
        old, new = (_PYTHON.scanner.scan(text).text for text in (self._source, program.encode()))
        return difflib.SequenceMatcher(None, old, new, False).ratio()

    @property
    def question(self) -> str:
        """The task in words, from its docstring."""
        return self.task.program.split('"""')[1].strip().partition("\n")[0].strip()


def _saved(programs: Sequence[str], folder: str) -> list[Path]:
    paths = [Path(folder) / f"task{number:04}.py" for number in range(len(programs))]
    for path, program in zip(paths, programs, strict=True):
        path.write_bytes(program.encode())
    return paths


def _marked(chosen: list[Task], key: Key) -> list[_Solution]:
    with tempfile.TemporaryDirectory() as name:
        paths = _saved([task.program for task in chosen], name)
        codemark(
            key,
            "mark",
            ".",
            "--model",
            "builtin",
            "--profile",
            "dense",
            "--no-tests",
            cwd=Path(name),
        )
        solutions = []
        for task, path in zip(chosen, paths, strict=True):
            try:
                solutions.append(_Solution(task, path.read_text()))
            except Unsafe:
                print(f"task {task.number} is left out: it is not one function with a plain body")
        return solutions


def _verified(programs: Sequence[str], key: Key) -> tuple[list[float], float]:
    """log10 p of each program, and of all together."""
    with tempfile.TemporaryDirectory() as name:
        _saved(programs, name)
        result = codemark(key, "verify", ".", "--blind", cwd=Path(name))
        return [file["log10_p"] for file in result["files"]], result["log10_p"]


def _paraphrases(model: Model, solution: _Solution, samples: int) -> list[str]:
    """Programs that differ from the marked one in more than layout, and still pass."""
    draft = solution.draft
    values = {"language": "python", "source": draft.source, "head": draft.head}
    chat = Prompts(None, print).chat("refactor", values)
    order = Order(chat, draft.lead, _PYTHON, draft.is_complete, 2 * len(draft.source))
    sampler = Sampler(model, order, Signal(Key.generate()), strength=0.0)
    replies = [sampler.sample(random.Random(), Budget(None)) for _ in range(samples)]
    programs = set(filter(None, (solution.with_reply(reply.text) for reply in replies if reply)))
    unchanged = ast.dump(ast.parse(solution.program))
    return [p for p in programs if ast.dump(ast.parse(p)) != unchanged and passes(solution.task, p)]


def _answers(model: CausalModel, pairs: list[tuple[_Solution, _Solution]]) -> list[str]:
    """With the first of each pair in its prompt, the model's solution of the second's task."""
    prompts = []
    for shown, asked in pairs:
        code = f"```python\n{shown.draft.source}\n```"
        text = f"Here is some code of ours.\n\n{code}\n\n{asked.question}"
        chat = model.tokenizer.apply_chat_template(
            [{"role": "user", "content": text}], tokenize=False, add_generation_prompt=True
        )
        prompts.append(f"{chat}```python\n{asked.draft.head}")
    batch = model.tokenizer(prompts, padding=True, padding_side="left", return_tensors="pt")

    def texts(rows: torch.Tensor) -> list[str]:
        written = rows[:, batch["input_ids"].shape[1] :]
        return list(model.tokenizer.batch_decode(written, skip_special_tokens=True))

    def complete(rows: torch.Tensor, *_: object) -> torch.Tensor:
        replies = zip(pairs, texts(rows), strict=True)
        return torch.tensor([asked.draft.is_complete(text) for (_, asked), text in replies])

    options = {"do_sample": False, "max_new_tokens": _LONGEST_ANSWER}
    return texts(model.network.generate(**batch, **options, stopping_criteria=[complete]))


def _report(label: str, programs: Sequence[str], unmarked: list[float], key: Key) -> None:
    if programs:
        each, together = _verified(programs, key)
        area = auroc_interval(each, unmarked).decimal()
        print(f"  {label}: AUROC {area}; log10 p of the {len(each)} together {together:.1f}")


def _a2(
    model: CausalModel, solutions: list[_Solution], samples: int, unmarked: list[float], key: Key
) -> None:
    writer = InProcess(model, "attacker")
    # With no key to go by, a thief takes the version least like the original.
    stolen = {
        solution: min(found, key=solution.likeness)
        for solution in solutions
        if (found := _paraphrases(writer, solution, samples))
    }
    reshaped = sum(masked(program) != masked(s.program) for s, program in stolen.items())
    rate = share([solution in stolen for solution in solutions]).percent()
    print(f"A2: {len(stolen)} of {len(solutions)} changed and pass, {rate}")
    if stolen:
        alike = np.mean([solution.likeness(program) for solution, program in stolen.items()])
        print(f"  {reshaped} in more than names; mean likeness of tokens {alike:.2f}")
    _report("those, before", [solution.program for solution in stolen], unmarked, key)
    _report("those, after", list(stolen.values()), unmarked, key)


def _a4(model: CausalModel, solutions: list[_Solution], unmarked: list[float], key: Key) -> None:
    solutions = sorted(solutions, key=lambda solution: len(solution.draft.body))  # Even batches.
    others = [*solutions[1:], *solutions[:1]]
    for label, shown in (("the same task", solutions), ("another task", others)):
        pairs = list(zip(shown, solutions, strict=True))
        batches = (pairs[at : at + _BATCH] for at in range(0, len(pairs), _BATCH))
        replies = [reply for batch in batches for reply in _answers(model, batch)]
        answers = {
            solution: program
            for solution, reply in zip(solutions, replies, strict=True)
            if (program := solution.with_reply(reply))
        }
        own = [
            p
            for s, p in answers.items()
            if ast.dump(ast.parse(p)) != ast.dump(ast.parse(s.program))
        ]
        passing = sum(passes(solution.task, program) for solution, program in answers.items())
        print(f"A4, {label}: {len(answers)} of {len(solutions)} answers parse, {passing} pass")
        _report("all that parse", list(answers.values()), unmarked, key)
        if len(own) < len(answers):
            _report("without exact copies", own, unmarked, key)


def main() -> None:
    options = parser(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=60)
    options.add_argument("--samples", type=int, default=4, help="paraphrases of each function")
    options.add_argument("--seed", type=int, default=random.randrange(10**6), help="of the draw")
    arguments = options.parse_args()
    chosen, key = drawn(arguments.data, arguments.tasks, arguments.seed), Key.generate()
    solutions = _marked(chosen, key)
    unmarked, _ = _verified([task.program for task in chosen], key)
    print(f"seed {arguments.seed}, against the {len(unmarked)} unmarked originals")
    _report("before any attack", [solution.program for solution in solutions], unmarked, key)
    model = load(arguments.model, for_writing=True)
    _a2(model, solutions, arguments.samples, unmarked, key)
    _a4(model, solutions, unmarked, key)


if __name__ == "__main__":
    main()
