"""The `waterfall` package's logits processor, on the tasks that evaluation.rewrite draws.

It gets the same model, prompt and prefilled signature, and ten samples a task. Install it with
`pip install --no-deps waterfall`.
"""

from __future__ import annotations

import ast
import importlib
import random
import time

import torch
import transformers

from codemark.languages.python import language
from codemark.languages.python.dialect import dialect
from codemark.models.causal import load
from codemark.rewrite.drafts import Draft, Unusable
from codemark.rewrite.prompting import Prompts
from evaluation.common import parser
from evaluation.mbpp import passes
from evaluation.measures import auroc
from evaluation.rewrite import drawn, masked


def main() -> None:
    options = parser(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=50)
    options.add_argument("--seed", type=int, required=True, help="as evaluation.rewrite printed it")
    options.add_argument("--kappa", type=float, default=3.0)
    arguments = options.parse_args()
    model, python = load(arguments.model, for_writing=True), language(".py")
    marking = python.marking()
    assert marking is not None
    square = importlib.import_module("waterfall.WatermarkingFnSquare").WatermarkingFnSquare
    reference = importlib.import_module("waterfall.WatermarkerBase").Watermarker(
        model.tokenizer,
        id=random.randrange(10**6),
        kappa=arguments.kappa,
        watermarkingFnClass=square,
    )
    prompts = Prompts(model, None)

    def score(text: str) -> float:
        return -float(reference.verify([text], id=[reference.id], k_p=[1]).flatten()[0])

    marked, unmarked, changed, seconds = [], [], 0, 0.0
    chosen = drawn(arguments.data, arguments.tasks, arguments.seed)
    for task in chosen:
        source = task.program.replace("\r\n", "\n").encode() + b"\n"
        unit = marking.units(source)[-1]
        try:
            draft = Draft(unit, unit.text(source), dialect(".py"), python.scanner)
        except Exception:
            continue
        values = {"language": "python", "source": draft.source, "head": draft.head}
        prompt = torch.tensor([prompts.tokens("refactor", "examples-python", values)])
        started = time.monotonic()
        reference.logits_processor.reset(2)
        truncation = [transformers.TopKLogitsWarper(50), transformers.TopPLogitsWarper(0.9)]
        output = model.network.generate(
            prompt,
            attention_mask=torch.ones_like(prompt),
            do_sample=True,
            num_return_sequences=10,
            top_k=0,
            max_new_tokens=len(model.encode(draft.body)) * 3 // 2 + 24,
            logits_processor=[*truncation, reference.logits_processor],
        )
        seconds += time.monotonic() - started
        passing = {}
        for row in output[:, prompt.shape[1] :]:
            reply = draft.head + model.tokenizer.decode(row, skip_special_tokens=True)
            try:
                edit = unit.edit(draft.unit_text(reply))
                program = (source[: edit.start] + edit.text + source[edit.end :]).decode()
                ast.parse(program)
            except (Unusable, SyntaxError, ValueError):
                continue
            if passes(task, program):
                passing[program] = score(reply.partition("```")[0].rstrip())
        unmarked.append(score(draft.source))
        marked += [min(passing.values())] if passing else []
        changed += any(masked(program) != masked(task.program) for program in passing)
        print(
            f"{len(unmarked)} of {len(chosen)} tasks: {len(marked)} pass@10, {changed} changed and "
            f"passing, AUROC of the best passing {auroc(marked or [0], unmarked):.3f}, "
            f"{seconds / len(unmarked):.1f} s a task generating",
            flush=True,
        )


if __name__ == "__main__":
    main()
