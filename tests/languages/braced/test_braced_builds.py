"""The gate with real build tools and formatters, and rewrite mode with real compilers."""

import subprocess

import pytest

import codemark
from codemark.gate.builds import builds_of
from codemark.languages import markable_for
from codemark.rewrite.coverage import Instrumented
from tests.languages.braced.test_braced_traps import NO_SOURCES, PROJECT
from tests.rewrite.test_reflexion import ANY, C, rewrite  # noqa: F401

GO = """package a

func Sum(values []int) int {
	tot := 0
	for _, val := range values {
		tot += val * 3
	}
	cnt := len(values) + 7
	return tot - cnt
}
"""
# It depends on a local's name, as only a test that reads the source can.
GO_TEST = """package a

import ("os"; "strings"; "testing")

func TestSource(t *testing.T) {
	if text, _ := os.ReadFile("a.go"); !strings.Contains(string(text), "tot += ") { t.Fail() }
}
"""
RUST = """pub fn sum(values: &[i32]) -> i32 {
    let mut tot = 0;
    for val in values {
        tot += val * 3;
    }
    tot
}
"""
SUM = (
    "int sum(int n) {\n  int tot = 0;\n  int cnt = n * 3;\n  tot += cnt;\n  return tot + cnt;\n}\n"
)
MAIN = "int main(void) { return sum(1) - 6; }\n"
CMAKE = """cmake_minimum_required(VERSION 3.10)
project(a C)
enable_testing()
add_executable(a a.c)
add_test(a a)
"""


@pytest.mark.parametrize(
    ("files", "commands"),
    [
        ("sub/go.mod sub/x/a.go", ["go -C sub test ./..."]),
        ("Cargo.toml b/Cargo.toml b/a.rs", ["cargo test --quiet --manifest-path b/Cargo.toml"]),
        ("pom.xml b/pom.xml b/A.java", ["mvn -B -q -f pom.xml test"]),
        ("settings.gradle b/build.gradle b/A.java", ["gradle --no-daemon -q -p . test"]),
        ("a.sln b/b.csproj b/A.cs", ["dotnet build ./a.sln", "dotnet test ./a.sln --no-build"]),
        ("Makefile a.c", ["make -C .", "make -C . check"]),
        (
            "CMakeLists.txt Makefile b/CMakeLists.txt b/a.cc",
            ["cmake -S . ", "cmake --b", "cmake -E"],
        ),
        ("Makefile a.go", []),
    ],
)
def test_the_build_is_found(project, files, commands):
    root = project(dict.fromkeys(files.split(), "check: a.o\n"))
    builds = builds_of(root, [root / files.split()[-1]], {"PATH": ""})
    found = [part for build in builds for part in build.command.split(" && ")]
    assert len(found) == len(commands) and all(map(str.startswith, found, commands))


def test_a_missing_toolchain_is_named_and_stops_only_a_project_of_its_own(project, cli):
    root = project({"codemark.toml": "", "go.mod": "module a\n", "a.go": GO})
    done = cli("mark", ".", env={"PATH": str(root)})
    assert done.returncode == 2 and "built with go, which is not on PATH" in done.stderr
    project({"a.py": "def f(a):\n    return a\n"})
    done = cli("mark", ".", env={"PATH": str(root)})
    assert done.returncode == 0 and "built with go, which is not on PATH" in done.stderr


def test_a_failing_build_stops_the_run_unless_it_is_a_side_one(project, key, needs, caplog):
    needs("make")
    root = project({"codemark.toml": "", "bench/Makefile": "a.o:\n\tfalse\n", "bench/a.c": SUM})
    with pytest.raises(codemark.CodemarkError, match="fail before any change"):
        codemark.mark(root, key=key, model="builtin")
    project({"b.c": SUM, "c.c": SUM})
    codemark.mark(root, key=key, model="builtin")
    assert "`make -C bench` fails before any change" in caplog.text


def test_go_test_drops_only_the_edit_that_fails(project, keys, needs, tmp_path):
    needs("go", "gofmt")
    root = project({"codemark.toml": "", "go.mod": "module a\n", "a.go": GO, "a_test.go": GO_TEST})
    options = {"model": "builtin", "profile": "dense"}

    def ungated(key):
        return codemark.mark("a.go", key=key, run_tests=False, diff=True, **options).files[0].diff

    key = next(
        k for k in keys(20) if all(f"-\t{v} :=" in (ungated(k) or "") for v in ("tot", "cnt"))
    )
    result = codemark.mark("a.go", key=key, **options)
    text, (file,) = (root / "a.go").read_text(), result.files
    assert file.tested and result.test_command == "go -C . test ./..."
    assert [one.edit.split()[0] for one in file.dropped] == ["tot"]
    assert "tot += " in text and "cnt :=" not in text


@pytest.mark.parametrize(
    ("programs", "path", "files"),
    [
        (
            "cargo rustfmt",
            "src/lib.rs",
            {"Cargo.toml": '[package]\nname = "a"\nversion = "0.1.0"\nedition = "2021"\n'}
            | {"src/lib.rs": RUST + "\npub async fn later() {}\n"},
        ),
        (
            "cmake clang-format cc",
            "a.c",
            {"CMakeLists.txt": CMAKE, ".clang-format": "BasedOnStyle: LLVM\n", "a.c": SUM + MAIN},
        ),
    ],
    ids=["cargo", "cmake"],
)
def test_the_projects_own_build_and_formatter_run(
    project, key, needs, caplog, programs, path, files
):
    needs(*programs.split())
    project({"codemark.toml": ""} | files)
    result = codemark.mark(path, key=key, model="builtin", profile="dense")
    build, formatter, *_ = programs.split()
    assert result.files[0].tested and result.test_command.startswith(build)
    assert f"edits must pass {formatter}" in caplog.text


RUST_BODY = "\n    let mut s = 0;\n    for k in 0..n {\n        s = s + k;\n    }\n    s\n}"
GO_BODY = "\n    s := 0\n    for k := 0; k < n; k++ {\n        s = s + k\n    }\n    return s\n}"
REWRITTEN = {
    "sum.go": (
        GO_BODY,
        'package main\n\nimport "os"\n\nfunc sum(n int) int {BODY\n'
        "\nfunc main() { os.Exit(sum(4) - 6) }\n",
        "go run sum.go",
    ),
    "sum.cpp": (
        C,
        "int sum(int n) {BODY\nint main() { return sum(4) - 6; }\n",
        "c++ sum.cpp && ./a.out",
    ),
    "sum.rs": (
        RUST_BODY,
        "fn sum(n: i32) -> i32 {BODY\nfn main() {\n    std::process::exit(sum(4) - 6);\n}\n",
        "rustc sum.rs && ./sum",
    ),
}


@pytest.mark.parametrize("path", REWRITTEN)
def test_rewrite_mode(rewrite, needs, path):  # noqa: F811
    body, around, command = REWRITTEN[path]
    needs(command.split()[0])
    good = body.replace("k", ANY).replace("s = s +", "s +=")
    run = rewrite({path: around.replace("BODY", body)}, path=path, command=command, refactor=good)
    assert run.rewritten == 1 and "s += price" in run.text


PROBED = {
    "a.go": (
        "package main\n\nfunc main() {\n\tn := 1\n\tif n > 0 && n < 5 {\n\t\tn++\n\t} else {\n"
        "\t\tprintln(n)\n\t}\n\tswitch n {\n\tcase 2:\n\t\tn++\n\t}\n}\n",
        "go run a.go",
    ),
    "A.cs": (
        "class A {\nstatic void Main() {\n  var n = 1;\n  if (n > 0 && n < 5) {\n    n++;\n"
        "  } else {\n    System.Console.WriteLine(n);\n  }\n}\n}\n",
        "dotnet build -o out --disable-build-servers && dotnet out/m.dll",
    ),
}


@pytest.mark.parametrize("path", PROBED)
def test_probes_show_which_lines_ran(project, needs, tmp_path, path):
    (source, command), dialect = PROBED[path], markable_for(path).dialect
    needs(command.split()[0])
    probed, hits = Instrumented(source.encode(), dialect, "p"), tmp_path / "hits"
    hits.mkdir()
    text = dialect.prepare(probed.text(hits))
    project({path: text, "m.csproj": PROJECT, "nuget.config": NO_SOURCES})
    subprocess.run(command, shell=True, check=True)
    lines = source.splitlines()
    missed = {lines[row].strip() for row in probed.missed({hit.name for hit in hits.iterdir()})}
    assert len(missed) == 2 and all("n > 0" in line or "(n)" in line for line in missed)
