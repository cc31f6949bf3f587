"""The table of languages. Scheme 1 reads each one; this package has what marking needs besides."""

import functools
import pkgutil
from dataclasses import dataclass
from pathlib import PurePath
from typing import TYPE_CHECKING

from codemark.project.config import Config
from codemark.scheme.reader import Reader
from codemark.scheme.tokenised import C_LIKE, DASH_COMMENTED, HASH_COMMENTED, PROSE, Tokenised

if TYPE_CHECKING:
    from codemark.languages.markable import Markable


@dataclass(frozen=True)
class Language:
    """What is given as `module:name` takes a suffix, and is imported on first use.

    So verifying a file loads one grammar, and no code that edits.
    """

    name: str
    suffixes: str
    reader: Tokenised | str
    marking: str | None = None
    read_as: str | None = None
    """What `verify` calls it, where that is not its name."""


LANGUAGES = (
    Language("python", ".py .pyw", "python.reader:reader", "python.marking:PythonMarking"),
    Language(
        "javascript",
        ".js .mjs .cjs .jsx .ts .mts .cts .tsx",
        "javascript.reader:JavaScript",
        "javascript.marking:JavaScriptMarking",
    ),
    Language("java", ".java", C_LIKE, "java:JavaMarking"),
    Language("c", ".c", C_LIKE, "c:CMarking"),
    Language("c", ".h", C_LIKE, "cpp:CppMarking"),  # It may be either, and C++ has more hazards.
    Language("cpp", ".cc .cpp .cxx .hpp .hh", C_LIKE, "cpp:CppMarking", "c-like"),
    Language("csharp", ".cs", C_LIKE, "csharp:CSharpMarking", "c-like"),
    Language("go", ".go", C_LIKE, "go:GoMarking", "c-like"),
    Language("rust", ".rs", C_LIKE, "rust:RustMarking", "c-like"),
    Language("vue", ".vue", C_LIKE, "components:ComponentMarking", "c-like"),
    Language("svelte", ".svelte", C_LIKE, "components:ComponentMarking", "c-like"),
    Language("prose", ".md .markdown .rst .txt", PROSE, "prose:Paragraphs"),
    Language("prose", ".adoc .tex", PROSE),
    Language(
        "c-like",
        ".kt .kts .scala .swift .m .mm .php .dart .groovy .zig .sol .cu .v .d",
        C_LIKE,
    ),
    Language(
        "hash-commented",
        ".rb .sh .bash .zsh .pl .pm .r .jl .ex .exs .nim .cr .ps1 .tcl .pyx .pyi .coffee .mojo",
        HASH_COMMENTED,
    ),
    Language("dash-commented", ".lua .sql .hs .elm .ada .adb .vhd", DASH_COMMENTED),
)
BY_SUFFIX = {suffix: language for language in LANGUAGES for suffix in language.suffixes.split()}


def name_of(path: PurePath) -> str | None:
    """The name of the language that a file's suffix stands for."""
    language = BY_SUFFIX.get(path.suffix.lower())
    return language.name if language else None


@functools.lru_cache(maxsize=256)
def by_suffix(suffix: str) -> Reader | None:
    if (language := BY_SUFFIX.get(suffix)) is None:
        return None
    if isinstance(language.reader, Tokenised):
        return Tokenised(language.read_as or language.name, language.reader.scanner)
    reader: Reader = pkgutil.resolve_name(f"codemark.scheme.{language.reader}")(suffix)
    return reader


def reader_for(path: str | PurePath) -> Reader | None:
    return by_suffix(PurePath(path).suffix.lower())


@functools.cache
def _marking(name: str, suffix: str) -> "Markable":
    marking: Markable = pkgutil.resolve_name(f"{__name__}.{name}")(by_suffix(suffix), suffix)
    return marking


def markable_for(path: str | PurePath, config: Config | None = None) -> "Markable | None":
    """What marks this file under the configuration, if anything does."""
    language = BY_SUFFIX.get(suffix := PurePath(path).suffix.lower())
    if language is None or language.marking is None:
        return None
    marking = _marking(language.marking, suffix)
    if config is None or marking.is_guided:
        return marking
    wanted = config.mode == "rewrite" and (config.prose or language.name != "prose")
    return marking if wanted else None


def rule_names() -> set[str]:
    """Every rule that the `disable` setting may name."""
    markings = (markable_for("x" + language.suffixes.split()[0]) for language in LANGUAGES)
    own = (
        (*marking.flips, *marking.alternative_rules, *marking.variation_rules)
        for marking in markings
        if marking
    )
    return {"names", "new-variable", "blank-line"}.union(*own)
