import json

import pytest

import codemark

COMPONENT = """<script>
function strongest(hives, season) {
  const ranked = hives.filter((hive) => hive.queen.ageInYears < 3 && hive.frames.length > 6);
  ranked.sort((one, other) => weigh(other, season) - weigh(one, season));
  return ranked.length ? { hive: ranked[0], advice: "add a super" } : null;
}
</script>
"""


@pytest.mark.parametrize("suffix", [".vue", ".svelte"])
def test_a_component_is_registered_as_verify_reads_it(project, cli, key, suffix):
    project({"codemark.toml": "", f"Hives{suffix}": COMPONENT, f"../theirs{suffix}": COMPONENT})
    assert json.loads(cli("register", ".", "--json").stdout)["files"][0]["added"] == 1
    (copy,) = codemark.verify(f"../theirs{suffix}", key=key).copies
    assert copy.similarity == 1
