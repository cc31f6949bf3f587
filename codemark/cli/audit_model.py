"""`codemark audit-model`."""

from __future__ import annotations

import argparse
import contextlib
import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from codemark.auditing import pipeline
from codemark.auditing.answers import Suspect
from codemark.auditing.endpoint import Endpoint
from codemark.auditing.results import Plan, Prompt
from codemark.auditing.selection import Selection, select
from codemark.auditing.served import ServedModel
from codemark.auditing.weighing import Keyring, parameters_are_marked
from codemark.base.errors import CodemarkError
from codemark.base.phrases import counted
from codemark.base.progress import Progress
from codemark.cli.arguments import count, probability
from codemark.cli.audit_summary import listing, summary
from codemark.cli.terminal import TerminalProgress, print_json
from codemark.models.choice import ModelChoice
from codemark.models.llama_cpp import LlamaCpp
from codemark.models.transport import Transport, check_address
from codemark.project.config import Config, find_root, load_config
from codemark.project.discovery import resolve
from codemark.project.keys import KEY_VARIABLE, read_key, verifying_keys
from codemark.project.ledger import known_tags
from codemark.verifying.owner import with_given

# Not OPENAI_API_KEY, which would then go to whatever server is being audited.
_API_KEY_VARIABLE = "CODEMARK_API_KEY"
_TIMEOUT = 120.0
_BATCH_SIZE = 32
_LINE_EVERY = 25


def _seconds(text: str) -> float:
    try:
        if 0 < float(text) <= 86_400:
            return float(text)
    except ValueError:
        pass
    raise argparse.ArgumentTypeError(f"{text!r} is not a number of seconds, up to a day's")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("paths", nargs="+", metavar="PATH", help="your marked files and folders, of one project")
    add(
        "--model", metavar="M", help="a Hugging Face name, a folder, a GGUF file, or the API's name"
    )
    add("--queries", type=count, default=200, metavar="N", help="retries included (default: 200)")
    add("--max-tokens", type=count, default=512, metavar="N", help="of one answer (default: 512)")
    add("--alpha", type=probability, default=1e-6, metavar="P", help="default: 1e-6")
    add("--tag", action="append", default=[], metavar="T", help="also try this tag; repeatable")
    add("--fixed-tag", action="append", default=[], metavar="T", help="a --tag chosen beforehand")
    add("--key-file", action="append", default=[], type=Path, metavar="FILE", help="repeatable")
    add("--exclude", action="append", default=[], metavar="GLOB", help="leave these files out")
    add("--rename-parameters", action="store_true", default=None, help="if `mark` was given it")
    add("--transcript", type=Path, metavar="FILE", help="keep the answers here, and resume from it")
    add("--dry-run", action="store_true", help="print the prompts, and ask no model")
    add("--json", action="store_true", help="print the result as JSON")
    add = parser.add_argument_group("a model on this machine").add_argument
    add("--device", help="cpu, cuda or mps (default: the best there is)")
    add("--batch-size", type=count, metavar="N", help=f"default: {_BATCH_SIZE}")
    add = parser.add_argument_group("a model behind an OpenAI-compatible API").add_argument
    add("--endpoint", metavar="URL", help="such as https://HOST/v1")
    add("--api", choices=("completions", "chat"), help="default: completions, or else chat")
    add("--api-key-env", metavar="NAME", help=f"the key's variable (default: {_API_KEY_VARIABLE})")
    add("--timeout", type=_seconds, metavar="SECONDS", help=f"for a query (default: {_TIMEOUT:g})")


def _check_flags(arguments: argparse.Namespace) -> None:
    if not arguments.model and not arguments.dry_run:
        raise CodemarkError("no model to audit; name it with --model")
    if arguments.endpoint is not None:
        check_address(arguments.endpoint)
        stray, cure = ["device", "batch_size"], "is for a local model; leave it out"
    elif re.match("https?://", arguments.model or ""):
        raise CodemarkError("--model is an address; give it as --endpoint, and a name as --model")
    else:
        stray, cure = ["api", "api_key_env", "timeout"], "is for an API; give --endpoint too"
    for name in stray:
        if getattr(arguments, name) is not None:
            raise CodemarkError(f"--{name.replace('_', '-')} {cure}")


def _api_key(variable: str | None, keyring: Keyring) -> str | None:
    """No message names `variable`: a user may have given the key itself in its place."""
    value = os.environ.get(variable or _API_KEY_VARIABLE, "").strip()
    if variable and not value:
        raise CodemarkError("--api-key-env names no variable that is set; export it, and name it")
    if variable == KEY_VARIABLE or any(key.secret.hex() in value.lower() for key in keyring):
        raise CodemarkError("the API key is your watermark key; use the one that the API gave you")
    if not re.fullmatch("[!-~]*", value):
        raise CodemarkError("the API key holds spaces or letters outside ASCII; copy it again")
    return value or None


def _local_model(arguments: argparse.Namespace, choice: ModelChoice) -> Suspect:
    name = arguments.model
    try:
        model = choice.served or choice.causal
    except CodemarkError as error:
        problem = f"cannot load the model {name} ({error.__cause__})"
        raise CodemarkError(f"{problem}; name another, or give its --endpoint") from None
    known_as = str(path.resolve()) if (path := Path(name).expanduser()).exists() else name
    limits = arguments.max_tokens, arguments.batch_size or _BATCH_SIZE
    if isinstance(model, LlamaCpp):
        return ServedModel(known_as, model, *limits)
    if choice.causal is None:
        raise CodemarkError(f"{name} writes no code; name the model that you suspect")
    from codemark.auditing.local import LocalModel

    return LocalModel(known_as, choice.causal, *limits)


@contextlib.contextmanager
def _suspect(
    arguments: argparse.Namespace, config: Config, keyring: Keyring, progress: Progress
) -> Iterator[Suspect]:
    if arguments.endpoint is None:
        progress.stage("Loading the model")
        device = arguments.device or config.device
        writing = Config(model=arguments.model, device=device, mode="rewrite")
        with ModelChoice(writing, [], progress.notice) as choice:
            yield _local_model(arguments, choice)
        return
    transport = Transport(_api_key(arguments.api_key_env, keyring), arguments.timeout or _TIMEOUT)
    yield Endpoint(
        arguments.endpoint,
        arguments.model,
        transport,
        progress,
        api=arguments.api,
        max_tokens=arguments.max_tokens,
    )


class _AuditProgress(TerminalProgress):
    """An audit can take an hour, so a log that shows no bar gets a line now and then."""

    _done = _total = 0

    def stage(self, description: str, total: int | None = None) -> None:
        super().stage(description, total)
        self._done, self._total = 0, total or 0
        if total and not sys.stderr.isatty():
            self.notice(f"asking about {counted(total, 'function')}")

    def advance(self, steps: int = 1) -> None:
        super().advance(steps)
        self._done += steps
        if self._done % _LINE_EVERY == 0 and not sys.stderr.isatty():
            self.notice(f"{self._done} of {self._total} done")


def _print_plan(selection: Selection, arguments: argparse.Namespace) -> None:
    openings = selection.openings[: arguments.queries]
    plan = Plan(tuple(Prompt(o.path, o.name, o.prompt) for o in openings), tuple(selection.skipped))
    if arguments.json:
        print_json(plan)
    else:
        print(listing(plan))


def run(arguments: argparse.Namespace) -> int:
    _check_flags(arguments)
    paths = resolve(arguments.paths)
    root = find_root(paths[0])
    config = load_config(root)
    flags = {
        "exclude": [*config.exclude, *arguments.exclude],
        "rename_parameters": arguments.rename_parameters,
    }
    config = config.updated(flags, "command line")
    if arguments.dry_run:
        _print_plan(select(root, paths, config), arguments)
        return 0

    keys = [read_key(path) for path in arguments.key_file] or verifying_keys(config)
    keyring = {
        key: with_given(known_tags(root, key, ()), key, arguments.tag, arguments.fixed_tag)
        for key in keys
    }
    with _AuditProgress() as progress:
        progress.stage("Reading your functions")
        selection = select(root, paths, config)
        # Refused, not mended: prompts that changed by themselves would depend on the key.
        if not config.rename_parameters and parameters_are_marked(
            selection.python_sources, keyring
        ):
            raise CodemarkError(
                "your parameters carry the mark, so prompts must not show them; "
                "add --rename-parameters"
            )
        request = pipeline.Request(
            selection, keyring, arguments.queries, arguments.alpha, arguments.transcript
        )
        with _suspect(arguments, config, keyring, progress) as suspect:
            result = pipeline.run(request, suspect, progress)
        if result.stopped and result.verdict == "marked":
            progress.notice(f"stopped early: {result.stopped}")
    if arguments.json:
        print_json(result)
    else:
        print(summary(result, resumable=arguments.transcript is not None))
    if result.stopped == pipeline.INTERRUPTED:
        raise KeyboardInterrupt
    if result.stopped and result.verdict != "marked":
        raise CodemarkError(result.stopped)  # Status 1 would pass for a finished audit.
    return int(result.verdict != "marked")
