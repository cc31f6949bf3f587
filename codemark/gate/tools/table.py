"""Every tool that codemark knows. Those that are cheap to run come first."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from codemark.gate.settings import javascript, python
from codemark.gate.settings.objections import INFERRED_TYPES, Objection
from codemark.gate.settings.sources import Sources, table
from codemark.gate.tools import findings
from codemark.gate.tools.findings import Reader, by_pattern

Place = tuple[Path, str]


@dataclass(frozen=True)
class Tool:
    name: str
    """Its first word is the program."""
    language: str
    """One or more."""
    places: str
    """The settings that show a project to use it, as does a hook, task or CI job that runs it."""
    arguments: str
    """These keep it from fixing or fetching anything, whatever the project's settings say."""
    options: str = ""
    """What is taken over from the project's own command. One that takes a value ends in `=`."""
    read: Reader | None = None
    """None for a formatter, which changes the files that it is given."""
    statuses: range = range(2)
    """Any other exit status is a crash."""
    objections: Callable[[Sources, Path], Iterable[Objection]] = lambda sources, path: ()
    whole: Callable[[Sources, Place | None], str | None] | None = None
    """For a tool whose findings depend on other files. Gives the arguments that select all of the
    project, or None if it is to be given the files."""
    told: Callable[[Sources, Path], list[str]] = lambda sources, path: []
    """Arguments for what the project's own launcher would tell it about a file."""
    compiles: bool = False
    """It lists the files that it reads, which count as tested. What it writes is removed."""
    needs: str = ""
    """A program without which it would download one."""
    environment: Mapping[str, str] = field(default_factory=dict)

    @property
    def program(self) -> str:
        return self.name.split()[0]


def _mypy_targets(sources: Sources, place: Place | None) -> str | None:
    settings = table(sources.section(*place)) if place else {}
    return "" if settings.keys() & {"files", "packages", "modules"} else None


def _tsc_targets(sources: Sources, place: Place | None) -> str:
    if place and sources.data(place[0]).get("references"):
        return "--build --force"
    return "--noEmit --incremental false --composite false --tsBuildInfoFile null"


def _typescript(sources: Sources, path: Path) -> list[Objection]:
    place = sources.nearest(path, "tsconfig.json")
    checked = "ts" in path.suffix or (place and "checkJs" in sources.text(place[0]))
    return [INFERRED_TYPES] if checked else []


def _edition(sources: Sources, path: Path) -> list[str]:
    """`cargo fmt` takes it from the manifest, or from that of the workspace."""
    for folder in sources.above(path):
        for section in ("package.edition", "workspace.package.edition"):
            if isinstance(edition := sources.section(folder / "Cargo.toml", section), str):
                return ["--edition", edition]
    return []


_PYRIGHT = Tool(
    "pyright",
    "python",
    "pyrightconfig.json pyproject.toml:tool.pyright",
    "--outputjson",
    "--project= -p= --pythonversion=",
    findings.pyright,
    objections=lambda sources, path: [INFERRED_TYPES],
    whole=lambda sources, place: "" if place else None,
    needs="node",
    # The wrapper on PyPI would look for a newer version.
    environment={"PYRIGHT_PYTHON_IGNORE_WARNINGS": "1", "npm_config_offline": "true"},
)
TOOLS = (
    Tool(
        "ruff format",
        "python",
        python.RUFF,
        "format --no-cache --force-exclude",
        "--config= --line-length= --preview",
    ),
    Tool(
        "black",
        "python",
        "pyproject.toml:tool.black",
        "--quiet",
        "--config= --line-length= -l= --skip-string-normalization -S --skip-magic-trailing-comma "
        "-C --target-version= -t= --preview",
    ),
    Tool(
        "prettier",
        "javascript vue",
        ".prettierrc .prettierrc.* prettier.config.* package.json:prettier "
        "package.json:devDependencies.prettier",
        "--write",
        "--config= --ignore-path= --single-quote --no-semi --print-width= --tab-width= --use-tabs "
        "--trailing-comma= --arrow-parens= --no-bracket-spacing",
    ),
    Tool(
        "biome format",
        "javascript",
        javascript.BIOME,
        "format --write --no-errors-on-unmatched",
        "--config-path=",
    ),
    Tool("gofmt", "go", "go.mod", "-w", "-s"),
    Tool("rustfmt", "rust", "Cargo.toml", "--quiet", told=_edition),
    Tool("clang-format", "c cpp", ".clang-format _clang-format", "-i --style=file"),
    Tool("google-java-format", "java", "", "--replace", "--aosp"),
    Tool(
        "ruff",
        "python",
        python.RUFF,
        "check --no-fix --no-fix-only --no-cache --force-exclude --output-format=json "
        "--extend-select=RUF100",
        f"{python.SELECTING} --config= --line-length= --preview",
        findings.ruff,
        objections=python.ruff,
    ),
    Tool(
        "biome",
        "javascript",
        javascript.BIOME,
        "check --formatter-enabled=false --reporter=github --max-diagnostics=none "
        "--no-errors-on-unmatched",
        "--config-path=",
        findings.biome,
        objections=javascript.biome,
    ),
    Tool(
        "flake8",
        "python",
        python.FLAKE8,
        "--format=default",
        f"{python.SELECTING} --config= --max-line-length= --max-complexity= --per-file-ignores=",
        by_pattern(r"^NAME:(?P<line>\d+):\d+: (?P<code>[A-Z]+\d+) (?P<message>.*)"),
        objections=python.flake8,
    ),
    Tool(
        "eslint",
        "javascript",
        javascript.ESLINT,
        "--format=json --report-unused-disable-directives",
        "--config= -c= --ignore-path= --rulesdir=",
        findings.eslint,
        objections=javascript.eslint,
    ),
    Tool(
        "standard",
        "javascript",
        "package.json:standard package.json:devDependencies.standard",
        "--verbose",
        "--env= --global=",
        by_pattern(
            r"^  NAME:(?P<line>\d+):\d+: (?P<message>.*) \((?P<code>[^ ()]+)\)(?: \(warning\))?$"
        ),
    ),
    Tool(
        "xo",
        "javascript",
        f"{javascript.XO} package.json:devDependencies.xo",
        "--reporter=json",
        "--space --no-semicolon --prettier",
        findings.eslint,
        objections=javascript.xo,
    ),
    Tool(
        "ty",
        "python",
        "ty.toml pyproject.toml:tool.ty",
        "check --output-format=concise --color=never --no-progress --force-exclude",
        "--config-file= --config= -c= --python-version= --python-platform= --extra-search-path= "
        "--error= --warn= --ignore= --exclude=",
        by_pattern(
            r"^NAME:(?P<line>\d+):\d+: (?:error|warning)\[(?P<code>[\w-]+)\] (?P<message>.*)"
        ),
        objections=lambda sources, path: [INFERRED_TYPES],
        whole=lambda sources, place: "" if place else None,
        environment={"UV_OFFLINE": "1"},  # With TY_UV set, it has uv prepare environments.
    ),
    Tool(
        "mypy",
        "python",
        "mypy.ini:mypy .mypy.ini:mypy pyproject.toml:tool.mypy setup.cfg:mypy",
        "--no-install-types --interactive --no-pretty --show-error-codes --warn-unused-ignores "
        "--cache-dir=.mypy_cache",
        "--config-file= --strict --ignore-missing-imports --check-untyped-defs --python-version= "
        "--warn-unreachable --warn-return-any --explicit-package-bases",
        by_pattern(
            r"^NAME:(?P<line>\d+)(?::\d+)*: error: (?P<message>.*?)(?:  \[(?P<code>[\w-]+)\])?$"
        ),
        objections=lambda sources, path: [INFERRED_TYPES],
        whole=_mypy_targets,
    ),
    Tool(
        "tsc",
        "javascript",
        "tsconfig.json",
        "--pretty false --listFiles",
        read=by_pattern(
            r"^(?P<name>\S.*?)\((?P<line>\d+),\d+\): error (?P<code>TS\d+): (?P<message>.*)",
            fatal=r"^(\S.*\.json\(\d+,\d+\): )?error TS",
        ),
        statuses=range(3),
        objections=_typescript,
        whole=_tsc_targets,
        compiles=True,
    ),
    _PYRIGHT,
    replace(_PYRIGHT, name="basedpyright", places="pyproject.toml:tool.basedpyright", needs=""),
    Tool(
        "pylint",
        "python",
        f"{python.PYLINT} setup.cfg:pylint.* tox.ini:pylint.*",
        "--output-format=json --persistent=n --enable=useless-suppression "
        "--disable=duplicate-code,cyclic-import",
        "--rcfile= --disable= -d= --enable= --load-plugins= --max-line-length= --errors-only -E",
        findings.pylint,
        range(32),
        python.pylint,
    ),
)
