"""The `waterfall` package's logits processor, on the tasks that evaluation.rewrite's seed draws.

It gets the same model, prompt and prefilled signature, and ten samples a task, which share one
reading of the prompt and stop at the function's end.
Install it with `pip install --no-deps waterfall`.
"""

from __future__ import annotations

import ast
import importlib
import time
from typing import Any

import torch
import transformers

from codemark.languages.edits import apply_edits
from codemark.models.causal import CausalModel, load
from codemark.models.in_process import InProcess
from codemark.rewrite.drafts import Draft, Unusable
from codemark.rewrite.prompting import Prompts
from evaluation import writing
from evaluation.corpora import Task
from evaluation.differential import differs
from evaluation.mbpp import passes
from evaluation.measures import auroc_interval
from evaluation.rewrite import masked

_SAMPLES = 10


def _replies(model: CausalModel, processor: Any, draft: Draft) -> list[str]:
    values = {"language": "python", "source": draft.source, "head": draft.head}
    chat = Prompts(None, print).chat("refactor", values)
    prompt = torch.tensor([InProcess(model, "baseline").prompt(chat)])

    def texts(rows: torch.Tensor) -> list[str]:
        written = rows[:, prompt.shape[1] :]
        return list(model.tokenizer.batch_decode(written, skip_special_tokens=True))

    def complete(rows: torch.Tensor, *_: object) -> torch.Tensor:
        return torch.tensor([draft.is_complete(text) for text in texts(rows)])

    with torch.no_grad():
        cache = model.network(prompt[:, :-1], use_cache=True, logits_to_keep=1).cache
    cache.batch_repeat_interleave(_SAMPLES)
    prompt = prompt.repeat(_SAMPLES, 1)
    processor.reset(2)
    truncation = [transformers.TopKLogitsWarper(50), transformers.TopPLogitsWarper(0.9)]
    output = model.network.generate(
        prompt,
        attention_mask=torch.ones_like(prompt),
        do_sample=True,
        cache=cache,
        top_k=0,
        max_new_tokens=len(model.encode(draft.body)) * 3 // 2 + 24,
        logits_processor=[*truncation, processor],
        stopping_criteria=[complete],
    )
    return [draft.head + text for text in texts(output)]


def _passing(model: CausalModel, processor: Any, task: Task) -> tuple[str, dict[str, str]]:
    """The function as the model sees it, and each passing program with the reply that gave it."""
    if not writing.has_draft(task):
        return task.program, {}
    source, (unit, draft) = writing.source_of(task), writing.draft_of(task)
    passing = {}
    for reply in set(_replies(model, processor, draft)):
        try:
            program = apply_edits(source, [unit.edit(draft.unit_text(reply))]).decode()
            ast.parse(program)
        except (Unusable, SyntaxError, ValueError):
            continue
        if passes(task, program):
            passing[program] = reply.partition("```")[0].rstrip()
    return draft.source, passing


def main() -> None:
    options = writing.options(__doc__, data=True)
    options.add_argument("--tasks", type=int, default=40)
    options.add_argument("--skip", type=int, default=0, help="so many tasks of the draw")
    options.add_argument("--kappa", type=float, default=3.0)
    arguments = options.parse_args()
    if arguments.endpoint:
        options.error("the package runs only in transformers; leave out --endpoint")
    saved = writing.Saved(arguments.save, arguments.seed)
    count, skip = arguments.skip + arguments.tasks, arguments.skip
    chosen = writing.held_out(arguments.data, count, saved.seed, tuning=arguments.tuning)[skip:]
    model = load(arguments.model, for_writing=True)
    square = importlib.import_module("waterfall.WatermarkingFnSquare").WatermarkingFnSquare
    reference = importlib.import_module("waterfall.WatermarkerBase").Watermarker(
        model.tokenizer,
        id=int(saved.key.fingerprint[:5], 16),
        kappa=arguments.kappa,
        watermarkingFnClass=square,
    )
    for task in chosen:
        if str(task.number) not in saved.done:
            started = time.process_time()
            result = _passing(model, reference.logits_processor, task)
            saved.update({str(task.number): (result, time.process_time() - started)})
    results, seconds = zip(*(saved.done[str(task.number)] for task in chosen), strict=True)
    print(f"{sum(seconds) / len(chosen):.1f} CPU seconds a task, without loading or tests")

    texts = [text for source, passing in results for text in (source, *passing.values())]
    found = reference.verify(texts, id=[reference.id], k_p=[1]).flatten()
    rank = dict(zip(texts, (-found).tolist(), strict=True))
    unmarked = [rank[source] for source, _ in results]
    for label, must_change in (("passing, copies included", False), ("changed and passing", True)):
        best = []
        for task, (_, passing) in zip(chosen, results, strict=True):
            ranked = sorted((rank[reply], program) for program, reply in passing.items())
            counted = [r for r in ranked if not must_change or masked(r[1]) != masked(task.program)]
            best += [(task, *entry) for entry in counted[:1]]
        area = (
            auroc_interval([value for _, value, _ in best], unmarked).decimal()
            if best
            else "undefined"
        )
        different = [task.number for task, _, program in best if differs(task, program)]
        print(f"{label}: {len(best)} of {len(chosen)} tasks; AUROC of the best sample {area}")
        print(f"  {len(different)} differ on unseen inputs: {different}")


if __name__ == "__main__":
    main()
