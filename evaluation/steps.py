"""The commands that `python -m evaluation` runs, and what each of them needs."""

from __future__ import annotations

from dataclasses import dataclass

_TORCH = ("torch", "transformers")
_PLOTS = ("matplotlib", "scipy")


@dataclass(frozen=True)
class Step:
    name: str
    command: str
    """A module of evaluation, and its arguments. The driver fills in each {placeholder}."""
    quick: str | None = None
    """Further arguments for the quick run. None leaves the step out of it."""
    full: str = ""
    packages: tuple[str, ...] = ()
    models: tuple[str, ...] = ()
    node: bool = False

    @property
    def module(self) -> str:
        return self.command.split()[0]

    def words(self, size: str) -> list[str] | None:
        further = self.quick if size == "quick" else self.full
        return None if further is None else [*self.command.split()[1:], *further.split()]


_SAVED = "--output {output}"
STEPS = (
    Step(
        "benchmarks",
        f"benchmarks {{data}} --copydetect {_SAVED}",
        quick="--tasks 100 --keys 2",
        packages=(*_PLOTS, "copydetect"),
        node=True,
    ),
    Step(
        "lengths",
        f"lengths {_SAVED}",
        quick="--projects 2",
        packages=_PLOTS,
        node=True,
    ),
    Step(
        "robustness-python",
        f"robustness {_SAVED}",
        quick="--projects 2 --attacks rename-all delete-20 insert-20 another-key black minify",
        full="--keys 3 --copydetect",
        packages=("black", "copydetect", "python_minifier", "ruff"),
    ),
    Step(
        "robustness-javascript",
        f"robustness --language javascript {_SAVED}",
        quick="--projects 2",
        full="--copydetect",
        packages=("copydetect",),
        node=True,
    ),
    Step(
        "strength",
        f"strength {{data}} {_SAVED}",
        quick="--keys 1 --strengths 2 4 --tasks 50",
        packages=_PLOTS,
    ),
    Step("wrong-keys", f"wrong_keys {_SAVED}", quick="--keys 5000", packages=("scipy",)),
    Step("false-positives-python", f"false_positives {_SAVED}", quick="--keys 5"),
    Step("false-positives-javascript", f"false_positives --javascript {{npm}} {_SAVED}"),
    Step("tags-extract", f"tags extract {_SAVED}", quick="--packages 2", full="--packages 30"),
    Step("tags-copies", f"tags copies --packages 30 {_SAVED}"),
    Step("tags-large", f"tags large --packages 1 {_SAVED}"),
    Step("profiles", f"profiles {_SAVED}", packages=("ruff",), node=True),
    Step("snippets", f"snippets {_SAVED}", packages=("copydetect", "scipy"), node=True),
    Step("refactorings", f"refactorings {_SAVED}"),
    Step("mutation", "mutation"),
    Step("projects", f"projects --gate {_SAVED}", packages=("mypy", "pytest", "ruff")),
    Step("javascript-projects", f"javascript_projects {_SAVED}", node=True),
    Step("programs", f"programs {{programs}} {_SAVED}", quick="--keys 1", node=True),
    Step("mark-speed", f"mark_speed {_SAVED}", quick=""),
    Step("models", f"models {{data}} --models {{rankers}} {_SAVED}", packages=(*_TORCH, *_PLOTS)),
    Step(
        "waterfall-verifier",
        f"waterfall_verifier --rivals {{rivals}} {_SAVED}",
        packages=(*_TORCH, "scipy"),
        models=("openai-community/gpt2",),
    ),
    Step(
        "scan-speed",
        "scan_speed --rivals {rivals}",
        packages=(*_TORCH, "psutil"),
        models=("openai-community/gpt2",),
    ),
    Step("localisation", "localisation --model builtin --keys 5 --trials 20"),
    Step("hooks", "hooks --cpu"),
    Step("fuzz", "fuzz"),
    Step("rewrite", "rewrite {data} --model {writer} --seed {seed}", packages=_TORCH),
    Step(
        "waterfall-baseline",
        "waterfall_baseline {data} --model {writer} --seed {seed}",
        packages=(*_TORCH, "waterfall"),
    ),
    Step("names", "names --model {writer} --seed {seed}", packages=_TORCH),
    Step("model-attacks", "model_attacks {data} --model {writer}", packages=_TORCH),
    Step("processor-cost", "processor_cost {data} --model {writer}", packages=_TORCH),
    Step("prose", "prose --model {writer}", packages=_TORCH),
    Step("provenance", f"provenance {_SAVED}", packages=_TORCH, models=("distilbert/distilgpt2",)),
)
