import contextlib

import pytest

from codemark.languages import markable_for
from codemark.languages.edits import Unsafe, apply_edits


def _edited(marking, text, style):
    for reading in marking.reader.read(text)[1]:
        for site in reading.sites:
            with contextlib.suppress(Unsafe):
                yield site.rule, apply_edits(text, marking.flip(site, style))
    for variable in marking.variables(text, style):
        for name in ("aaa1", "zzz1"):
            yield variable.name, apply_edits(text, variable.renamed(name))
    for longer in marking.with_new_variable(text, "fresh", style):
        yield "new-variable", longer


@pytest.fixture
def every_edit(project):
    """`every_edit(name, source)` lists each rule or variable that any key could change, with the
    file after that one change."""

    def edits(name, source, others=None, parameters=False):
        root = project({name: source, **(others or {})})
        path, data, marking = root / name, source.encode(), markable_for(name)
        survey = marking.survey(root, sorted(root.glob("*" + path.suffix)), parameters)
        style = survey.style(path, data)
        return [
            (what, apply_edits(data, [unit.edit(text)]).decode())
            for unit in marking.units(data)
            if not unit.frozen and not survey.why_frozen(path, unit, unit.text(data))
            for what, text in _edited(marking, unit.text(data), style)
        ]

    return edits
