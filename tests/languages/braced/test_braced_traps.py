"""Programs that tempt the marker. All versions of a language's are compiled in one go."""

import re
import subprocess
from pathlib import Path

import pytest

import codemark
from codemark.languages import markable_for
from codemark.languages.edits import apply_edits

TRAPS = Path(__file__).parent / "traps"
KEYS = 20
PROJECT = """<Project Sdk="Microsoft.NET.Sdk"><PropertyGroup><OutputType>Exe</OutputType>
<TargetFramework>net$(BundledNETCoreAppTargetFrameworkVersion)</TargetFramework>
<UseAppHost>false</UseAppHost><NuGetAudit>false</NuGetAudit><RunAnalyzers>false</RunAnalyzers>
<InvariantGlobalization>true</InvariantGlobalization></PropertyGroup></Project>"""
C_HEADERS = "#include <stdio.h>\n#include <stddef.h>\n"


def java(names):
    calls = "".join(f'System.out.println("==="); {name}.main();\n' for name in names)
    main = f"class Main {{ public static void main(String[] a) throws Exception {{\n{calls}}} }}"
    return {"Main.java": main}, "javac -parameters -nowarn -d out *.java && java -cp out Main"


def go(names):
    imports = "".join(f'import "m/{name}"\n' for name in names)
    calls = "".join(f'fmt.Println("==="); {name}.Main()\n' for name in names)
    main = f'package main\nimport "fmt"\n{imports}func main() {{\n{calls}}}\n'
    return {"go.mod": "module m\ngo 1.18\n", "main.go": main}, "go run ."


def rust(names):
    modules = "".join(f"mod {name};\n" for name in names)
    calls = "".join(f'println!("==="); {name}::main();\n' for name in names)
    main = f"#![allow(warnings)]\n{modules}fn main() {{\n{calls}}}\n"
    return {"main.rs": main}, "rustc --edition 2021 main.rs && ./main"


def c_family(compiler, suffix):
    def program(names):
        calls = "".join(f'puts("==="); {name}();\n' for name in names)
        parts = "".join(f'#include "{name}{suffix}"\n' for name in names)
        return {"main.x": f"{C_HEADERS}{parts}int main(void) {{\n{calls}}}\n"}, (
            f"{compiler} -w main.x && ./a.out"
        )

    return program


def csharp(names):
    calls = "".join(f'System.Console.WriteLine("==="); {name}.Run();\n' for name in names)
    files = {"Main.cs": calls, "m.csproj": PROJECT, "nuget.config": NO_SOURCES}
    return files, "dotnet build -o out --disable-build-servers >&2 && dotnet out/m.dll"


NO_SOURCES = "<configuration><packageSources><clear /></packageSources></configuration>"
# The suffix, the compiler, what goes around a trap, and what runs them all.
LANGUAGES = {
    "java": (".java", "javac", "class NAME {\nTRAP}\n", java),
    "go": (".go", "go", 'package NAME\n\nimport "fmt"\n\nTRAP\nfunc Main() { main() }\n', go),
    "rust": (".rs", "rustc", "TRAP", rust),
    "c": (".c", "cc", "TRAP", c_family("cc -x c", ".c")),
    "cpp": (".cpp", "c++", "TRAP", c_family("c++ -std=c++17 -x c++", ".cpp")),
    "csharp": (".cs", "dotnet", "using System;\nclass NAME {\nTRAP}\n", csharp),
}


def traps_of(language):
    _, *pieces = re.split(r"(?m)^=== (.*)\n", (TRAPS / f"{language}.txt").read_text())
    return dict(zip(pieces[::2], pieces[1::2], strict=True))


def with_every_edit(path):
    """Each rename and each change of form by itself, whatever a key would pick."""
    marking, source = markable_for(path), path.read_bytes()
    style = marking.survey(path.parent, [path], False).style(path, source)
    for unit in (unit for unit in marking.units(source) if not unit.frozen):
        text = unit.text(source)
        changes = [variable.renamed("fresh") for variable in marking.variables(text, style)]
        for edits in changes + [one.edits for one in marking.variations(text, style)]:
            yield apply_edits(source, [unit.edit(apply_edits(text, edits))]).decode()


def versions_of(texts, suffix, folder, keys):
    """For each trap: itself, each edit that is offered where it stands alone, and each key's."""
    found = []
    for number, text in enumerate(texts):
        for place in (folder / f"alone{number}", folder / "all"):
            place.mkdir(exist_ok=True)
            (place / f"trap{number}{suffix}").write_text(text)
        found.append([text, *with_every_edit(folder / f"alone{number}" / f"trap{number}{suffix}")])
    (folder / "all" / ".git").mkdir()
    for key in keys:
        output = folder / key.fingerprint
        options = {"model": "builtin", "profile": "dense", "strength": 50, "run_tests": False}
        codemark.mark(folder / "all", key=key, output=output, **options)
        for number, own in enumerate(found):
            own.append((output / f"trap{number}{suffix}").read_text())
    return [list(dict.fromkeys(own)) for own in found]


def apart(text, name, language):
    """C's versions share one translation unit, so each gets its own globals."""
    if language == "cpp":
        text = f"namespace {name}_ {{\n{text}}}\nvoid {name}() {{ {name}_::main(); }}\n"
        return text.replace(", ::ptr", f", {name}_::ptr")
    if language == "c":
        own = "main message item tot buf pkg ptr tell same".split()
        defined = "".join(f"#define {word} {name}_{word}\n" for word in own[1:])
        return f"#define main {name}\n{defined}{text}" + "".join(f"#undef {w}\n" for w in own)
    return text.replace("NAME", name)


@pytest.mark.parametrize("language", LANGUAGES)
def test_traps_print_the_same(language, tmp_path, keys, needs):
    suffix, compiler, around, program = LANGUAGES[language]
    needs(compiler)
    traps, build = traps_of(language), tmp_path / "build"
    texts = [around.replace("TRAP", trap) for trap in traps.values()]
    made = versions_of(texts, suffix, tmp_path, keys(KEYS))
    versions = [(title, text) for title, own in zip(traps, made, strict=True) for text in own]
    names = [f"v{number}" for number in range(len(versions))]
    files, command = program(names)
    for name, (_, text) in zip(names, versions, strict=True):
        files[f"{name}/" * (language == "go") + name + suffix] = apart(text, name, language)
    for name, text in files.items():
        (build / name).parent.mkdir(parents=True, exist_ok=True)
        (build / name).write_text(text)
    done = subprocess.run(command, shell=True, cwd=build, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr[-3000:]
    expected = {}
    for (title, text), printed in zip(versions, done.stdout.split("===\n")[1:], strict=True):
        assert printed == expected.setdefault(title, printed) != "", f"{title}\n{text}"
    assert len(traps) >= 10 and len(versions) >= 2 * len(traps)
