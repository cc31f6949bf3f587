"""What is offered, what is picked, and what the verifier then finds."""

from pathlib import Path
from random import Random

import pytest

import codemark
from codemark.languages import markable_for

NOUNS = "price weight margin offset budget height credit volume radius charge".split()
GO = """
func {verb}{number}(accounts []Account, limit int) int {{
	{a} := {number}
	for _, account := range accounts {{
		{b} := account.{B}{number}(limit)
		if {b} > {a}+{c} {{
			{a} += {b} * {d}
		}}
{gap}		journal.Note{number}({b}, {a})
	}}
{gap}	return {a} - {c}
}}
"""


def ledger(count):
    chance, parts = Random(0), ["package ledger\n"]
    for number in range(count):
        a, b = chance.sample(NOUNS, 2)
        numbers = {"c": chance.randrange(999), "d": chance.randrange(999), "number": number}
        gap = "\n" * chance.randrange(2)
        parts.append(GO.format(verb="Settle", a=a, b=b, B=b.title(), gap=gap, **numbers))
    return "".join(parts)


def mark(root, key, **options):
    return codemark.mark(root, key=key, model="builtin", run_tests=False, **options)


def renamable(source, suffix):
    marking, path = markable_for("x" + suffix), Path("/none/x" + suffix)
    style = marking.survey(path.parent, [], False).style(path, source.encode())
    units = [unit for unit in marking.units(source.encode()) if not unit.frozen]
    return {v.name for unit in units for v in marking.variables(unit.text(source.encode()), style)}


def test_the_mark_is_found_blind_and_with_the_registry_and_only_by_its_key(project, keys):
    own, other = keys(2)
    root = project({"codemark.toml": "", "a.go": ledger(90)})
    before = codemark.verify("a.go", key=own).log10_p
    mark(root, own)
    found = codemark.verify("a.go", key=own)
    assert before > -2 and found.blind_log10_p <= -6 and found.log10_p <= -20
    assert codemark.verify("a.go", key=other).log10_p > -2
    marked = (root / "a.go").read_bytes()
    mark(root, own)
    assert (root / "a.go").read_bytes() == marked


def test_the_tests_beside_the_code_do_not_drown_its_mark(project, key):
    noise = "".join(f"var case{n} = check({n}, {n * 7}, {n * 13})\n" for n in range(3000))
    head, *functions = ledger(200).split("\nfunc ")  # No file has enough by itself.
    files = {f"a{n}.go": f"{head}\nfunc {text}" for n, text in enumerate(functions)}
    files["a_test.go"] = noise
    mark(project({"codemark.toml": ""} | files), key)
    assert codemark.verify(".", key=key).blind_log10_p <= -6


def test_too_little_code_gets_plain_edits_and_a_notice(project, key, caplog):
    root = project({"codemark.toml": "", "a.go": ledger(2)})
    mark(root, key)
    assert "too little go code" in caplog.text
    assert (root / "a.go").read_text().split() == ledger(2).split()


def test_line_ends_and_a_byte_order_mark_change_no_pick(project, key, tmp_path):
    root, saved = project({"codemark.toml": ""}), []
    for number, data in enumerate([ledger(8), "\ufeff" + ledger(8).replace("\n", "\r\n")]):
        project({"a.go": data})
        mark(root, key, profile="dense", output=tmp_path / str(number))
        saved.append((tmp_path / str(number) / "a.go").read_bytes().decode())
    assert saved[0] != ledger(8) and saved[1] == "\ufeff" + saved[0].replace("\n", "\r\n")


def test_neighbours_keep_one_name(project, keys, tmp_path):
    body = "\tbuf := read{0}()\n\tsend{0}(buf, {0}1)\n\treturn buf.Tail{0}\n"
    parts = [f"\nfunc F{n}() int {{\n{body.format(n)}}}\n" for n in range(1, 4)]
    root, seen = project({"codemark.toml": "", "a.go": "package a\n" + "".join(parts)}), set()
    for key in keys(8):
        mark(root, key, profile="dense", output=tmp_path / key.fingerprint)
        lines = (tmp_path / key.fingerprint / "a.go").read_text().splitlines()
        (name,) = {line.split()[1].partition(".")[0] for line in lines if "return" in line}
        seen.add(name)
    assert len(seen) > 1


@pytest.mark.parametrize(
    ("suffix", "source", "names"),
    [
        (".go", "package a\nfunc f(val int) int { return val }", {"val"}),
        (".go", "package a\nfunc F(val int) int { return val }", set()),
        (".go", "package a\n// f doubles val.\nfunc f(val int) int { return val }", set()),
        (".go", "package a\nfunc (rec T) f() (res int) { res = rec.n; return }", set()),
        (".go", "package a\nfunc f() {\n\t// tmp is spare\n\ttmp := 1\n\tg(tmp)\n}", set()),
        (".java", "class A { private int f(int val) { return val; } }", {"val"}),
        (".java", "class A { int f(int val) { return val; } }", set()),
        (".rs", "fn f(val: u8) -> u8 { val }", {"val"}),
        (".rs", "pub fn f(val: u8) -> u8 { val }", set()),
        (".rs", "impl T for A { fn f(val: u8) -> u8 { val } }", set()),
        (".rs", '#[get("/")]\nfn f(val: u8) -> u8 { val }', set()),
        (".rs", "fn f() { let val = 1; assert!(val > 0); }", set()),
        (".c", "static int f(int val) { return val; }", {"val"}),
        (".c", "static int f(int val);\nstatic int f(int val) { return val; }", set()),
        (".c", "int f(void) { int val = 1; assert(val); return val; }", set()),
        (".c", "int f(void) { int arg = 1; Py_VISIT(x); return arg; }", set()),
        (
            ".c",
            "int f(void) {\n  int val  = 1;\n  int more = 2;\n  return val + more;\n}",
            {"more"},
        ),
        (".c", "int f(void) { int pos = 1; dSP; return pos; }", set()),
        (
            ".h",
            "class API A {\n int cnt = 1;\n int f() { int val = cnt; return val; }\n};",
            {"val"},
        ),
        (".cs", "class A { int F(int val) { var sum = val; return sum; } }", {"sum"}),
    ],
)
def test_only_names_that_nobody_else_sees_are_offered(suffix, source, names):
    assert renamable(source, suffix) == names
