"""Vue and Svelte: the scripts are marked, and nothing else is touched."""

from pathlib import Path

import pytest

import codemark
from codemark.languages import markable_for

SCRIPT = (Path(__file__).parents[1] / "scheme" / "fixtures" / "forms.js.txt").read_text()
TYPED = """
const idx = ref<number>(0)
function label(values: string[]): string {
  const msg: string = values.join(", ")
  return msg + idx.value
}
"""
ABOVE = "<!--\n<script>function a() {}</script>\n-->\n"
ABOVE += "<template>\n  <p>It's `{{ idx }}</p>\n</template>\n"
BELOW = "</script>\n\n<style>\np { color: red }\n</style>\n"


def units(source, suffix):
    return markable_for("x" + suffix).units(source.encode())


@pytest.mark.parametrize("name", ["a.vue", "a.svelte"])
def test_a_script_is_marked_and_found(project, key, name):
    root = project({"codemark.toml": "", name: f"{ABOVE}<script>\n{SCRIPT}{BELOW}"})
    codemark.mark(name, key=key, model="builtin", run_tests=False, profile="dense")
    marked = (root / name).read_text()
    assert marked.startswith(f"{ABOVE}<script>\n") and marked.endswith(BELOW)
    found = codemark.verify(name, key=key)
    assert found.blind_log10_p <= -6 and found.copies
    assert not any(f.units_unmarked for f in codemark.mark(name, key=key, check=True).files)


def test_names_that_the_template_sees_stay(project, keys, tmp_path):
    root = project({"codemark.toml": "", "a.vue": f'{ABOVE}<script setup lang="ts">{TYPED}{BELOW}'})
    seen = set()
    for key in keys(6):
        output = tmp_path / key.fingerprint
        codemark.mark(root, key=key, model="builtin", profile="dense", output=output)
        seen.add((output / "a.vue").read_text())
    assert len(seen) > 1
    assert all("const idx = ref<number>(0)\nfunction label(" in text for text in seen)


def test_only_scripts_of_the_component_itself_have_units():
    code = "\nfunction NAME(a) { return a }\n</script>\n"
    source = "".join(
        tag + code.replace("NAME", name)
        for tag, name in [
            ('<script context="module">', "first"),
            ('<script lang="coffee">', "unknown"),
            ("<svelte:head>\n  <script>", "page"),
            ('<script lang="ts" generics="T extends A<B>">', "second"),
        ]
    )
    assert [unit.name for unit in units(source, ".svelte")] == ["first", "second"]


def test_runes_and_stores_are_left_alone():
    source = """<script>
function counter() { let cnt = $state(0); return cnt }
function text() { const msg = $message + 1; return msg }
</script>
"""
    marking, path = markable_for("x.svelte"), Path("/none/x.svelte")
    style = marking.survey(path.parent, [], False).style(path, source.encode())
    counter, text = units(source, ".svelte")
    (variable,) = marking.variables(text.text(source.encode()), style)
    assert counter.frozen and "message" in variable.taken
