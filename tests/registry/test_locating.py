import json
import subprocess
import sys
import textwrap
from random import Random

import pytest

from evaluation import pastes, statements

NAME = "OptionParser._process_short_opts"
SCRIPT = """\
export function parseHeaders(raw, options) {
  const headers = new Map();
  for (const line of raw.split("\\r\\n")) {
    const colon = line.indexOf(":");
    if (colon < 1) {
      throw new SyntaxError("a header has no name: " + line);
    }
    const label = line.slice(0, colon).toLowerCase();
    if (options.singletons.has(label) && headers.has(label)) {
      options.onDuplicate(label);
    }
    headers.set(label, options.decodeField(line.slice(colon + 1).trim()));
  }
  return headers;
}
"""
MINIFIED = (
    'function z(){return 1}function a(b,c){const d=new Map;for(const e of b.split("\\r\\n")){'
    'const f=e.indexOf(":");if(f<1)throw new SyntaxError("a header has no name: "+e);'
    "const g=e.slice(0,f).toLowerCase();c.singletons.has(g)&&d.has(g)&&c.onDuplicate(g),"
    "d.set(g,c.decodeField(e.slice(f+1).trim()))}return d}"
)
OTHER_LANGUAGES = {
    "a.go": """\
package ledger

func (b *Book) Settle(accounts []Account, limit int) (int, error) {
\ttotal := 0
\tfor _, account := range accounts {
\t\tif account.Frozen || account.Balance > limit {
\t\t\treturn 0, fmt.Errorf("account %s cannot be settled", account.Holder)
\t\t}
\t\ttotal += b.convertCurrency(account.Balance, account.Currency)
\t\tb.journal.Append(account.Holder, total)
\t}
\treturn total, nil
}
""",
    "a.rb": """\
def settle(accounts, limit)
  total = 0
  accounts.each do |account|
    raise Overdrawn.new("account cannot be settled") if account.frozen_funds > limit
    total += convert_currency(account.balance, account.currency)
    journal.append_entry(account.holder, total)
  end
  total
end
""",
}


def formatted(text):
    command = [sys.executable, "-m", "black", "-q", "-l", "45", "-"]
    return subprocess.run(command, input=text, text=True, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text,
        formatted,
        lambda text: pastes.renamed("a.py", text, Random(0)),
        lambda text: statements.replaced(text, Random(0), 0.2) + "\n",
        lambda text: statements.reordered(text, Random(0)) + "\n",
    ],
    ids=["verbatim", "formatted", "renamed", "replaced", "reordered"],
)
def test_a_pasted_function_is_located(found, functions, host, change):
    text = change(functions[NAME].text)
    (copy,) = found(f"{host}\n{text}\n{host}").copies
    first = host.count("\n") + 2
    assert (copy.source, copy.unit) == ("src/optparse_.py", NAME)
    assert (copy.start_line, copy.end_line) == (first, first + text.count("\n") - 1)


def test_a_part_inside_a_stranger_s_function(found, functions):
    part = "".join(functions["SMTP.sendmail"].text.splitlines(keepends=True)[-30:])
    before = "def theirs(self):\n" + "".join(f"    self.step{n}().run({n})\n" for n in range(80))
    (copy,) = found(before + "    if True:\n" + textwrap.indent(part, "    ")).copies
    assert copy.unit == "SMTP.sendmail"
    assert 80 <= copy.start_line < 92 and copy.similarity < 1


def test_unrelated_code_and_boilerplate_are_no_copies(found, host, functions):
    assert found(host).copies == ()
    usual = functions["SMTP.__enter__"].text + functions["Values.__eq__"].text
    assert found(usual.replace("Values", "Point")).copies == ()


def test_small_units_count_beside_their_neighbours(found, functions, owner):
    small = "OptionContainer.add_options", "OptionContainer.has_option"
    assert not found(functions[small[0]].text).copies
    units = {copy.unit for copy in found((owner / "src/optparse_.py").read_text()).copies}
    assert units.issuperset(small)


@pytest.mark.parametrize(
    "wrap",
    [
        lambda text: json.dumps({"messages": [{"content": f"Try:\n```python\n{text}```"}]}),
        lambda text: "".join(f"{n:4}  {x}\n" for n, x in enumerate(text.splitlines(), 1)),
        lambda text: text.replace("\n", "\r\n"),
    ],
)
def test_snippets_as_people_find_them(found, functions, wrap):
    (clean,) = found(functions[NAME].text).copies
    (copy,) = found(wrap(functions[NAME].text), "found.txt").copies
    assert (copy.unit, copy.choices, copy.agree) == (NAME, clean.choices, clean.agree)
    assert copy.choices > 1


def test_minified_javascript(found, owner, cli):
    (owner / "headers.js").write_text(SCRIPT)
    assert cli("register", "headers.js").returncode == 0
    (copy,) = found(MINIFIED, "app.min.js").copies
    assert (copy.source, copy.unit, copy.outcome) == ("headers.js", "parseHeaders", "unmarked")


@pytest.mark.parametrize(("name", "unit"), [("a.go", "Settle"), ("a.rb", "lines 1-9")])
def test_any_language_that_can_be_scanned(found, owner, cli, name, unit):
    (owner / name).write_text(text := OTHER_LANGUAGES[name])
    cli("register", name)
    (copy,) = found(text.replace("total", "sum").replace("account.", "a."), name).copies
    assert (copy.source, copy.unit) == (name, unit)


def test_vendored_code_is_not_registered(found, owner, cli, host):
    (owner / "src/vendor").mkdir()
    (owner / "src/vendor/wave.py").write_text(host)
    result = json.loads(cli("register", ".", "--json").stdout)
    assert {"path": "src/vendor/wave.py", "reason": "vendored"} in result["skipped"]
    assert found(host).copies == ()


def test_a_baseline_is_accepted_once(owner, functions, cli, keys):
    for name in ("known.py", "new.py"):
        (owner / name).write_text(functions[NAME].text)
    assert cli("verify", "known.py").returncode == 1
    assert cli("verify", "known.py", "--copies").returncode == 0
    assert cli("verify", "known.py", "--accept").returncode == 0
    assert cli("verify", "known.py", "--copies").returncode == 1
    result = json.loads(cli("verify", "known.py", "new.py", "--json").stdout)
    assert ([copy["path"] for copy in result["copies"]], result["accepted"]) == (["new.py"], 1)
    baseline = owner / ".codemark/baseline"
    baseline.write_text(baseline.read_text().replace("known.py", "new.py"))
    assert cli("verify", "new.py", "--copies").returncode == 0


def test_a_stranger_s_loop_beside_a_copy_is_none(found, functions):
    loop = "def theirs(self, rows):\n    for row in rows:\n        self.draw(row)\n\n\n"
    loop += loop.replace("self.draw", "total.add_option").replace("theirs", "others")
    assert [copy.unit for copy in found(loop + functions[NAME].text).copies] == [NAME]
