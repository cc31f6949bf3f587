import ast
import textwrap
import unicodedata

import black
import pytest
from hypothesis import given
from hypothesis import strategies as st

from codemark.scheme.python.reader import Python
from codemark.scheme.reader import read_carriers
from codemark.scheme.table import Channel

SOURCE = '''
def collect(table, wanted=None):
    """Gather what is wanted."""
    if wanted is None:
        wanted = table.default_selection()
    err_msgs = []  # For the user.
    for row_idx, row in enumerate(table.rows_in_display_order()):
        if row.kind in ('summary', 'heading'):
            err_msgs.append('row %d is not a data row at all' % row_idx)
        else:
            max_len = row.longest_cell(0X10, 1.)
            table.reserve_width(max_len, "some text that is " 'written in two pieces')
    if err_msgs and table.is_strict_about_rows:
        raise ValueError("the table holds rows which cannot be collected")
    return table.finish() if wanted else None
'''


def read(source, *channels):
    found = read_carriers(source.encode(), Python())
    rows = zip(found.channel, found.digest, found.variant, strict=True)
    return {row for row in rows if row[0] in (channels or list(Channel))}


def test_every_channel_is_read():
    assert [len(read(SOURCE, channel)) > 1 for channel in Channel][:3] == [True] * 3


def test_a_formatter_changes_no_carrier():
    assert read(black.format_str(SOURCE, mode=black.Mode(line_length=30))) == read(SOURCE)


def test_names_and_forms_survive_a_new_layout_without_comments():
    guided = Channel.NAMES, Channel.FORMS
    assert read(ast.unparse(ast.parse(SOURCE)), *guided) == read(SOURCE, *guided)


def test_casing_changes_no_carrier():
    assert read(SOURCE.replace("err_msgs", "errMsgs").replace("max_len", "maxLen")) == read(SOURCE)


def test_a_rename_changes_one_name_carrier_and_no_form():
    renamed = SOURCE.replace("err_msgs", "v1")
    assert read(renamed, Channel.FORMS) == read(SOURCE, Channel.FORMS)
    assert len(read(SOURCE, Channel.NAMES) ^ read(renamed, Channel.NAMES)) == 1


@pytest.mark.parametrize("cut", [textwrap.dedent, str, lambda body: body + "    if (oops"])
def test_a_body_without_its_header_keeps_its_carriers(cut):
    guided = Channel.NAMES, Channel.FORMS
    fragment = cut(SOURCE.split('"""\n')[1])
    assert len(read(fragment, *guided) & read(SOURCE, *guided)) >= len(read(SOURCE, *guided)) - 1


@given(st.integers(0, len(SOURCE)), st.integers(0, 60), st.text("():=\"'\n if#\\", max_size=4))
def test_broken_text_is_read_within_its_lines(start, length, inserted):
    broken = SOURCE[:start] + inserted + SOURCE[start + length :]
    found = read_carriers(broken.encode(), Python())
    assert all(1 <= line <= broken.count("\n") + 1 for line in found.line)


def test_a_name_is_the_same_carrier_in_a_walrus():
    plain = "def f(a):\n    idx = a.first_match()\n    if idx:\n        return a[idx]\n"
    walrus = "def f(a):\n    if idx := a.first_match():\n        return a[idx]\n"
    assert read(walrus, Channel.NAMES) == read(plain, Channel.NAMES) != set()


def test_accents_may_be_composed_or_not():
    source = SOURCE.replace("summary", "résumé").replace("finish", "épuré")
    assert read(unicodedata.normalize("NFD", source)) == read(source)


@pytest.mark.parametrize("width", range(30, 60, 3))
def test_a_method_has_the_same_carriers_outside_its_class(width):
    method = f"def f(self, a):\n    return self.{'x' * width} if a else 0\n"
    inside = "class A:\n    class B:\n" + textwrap.indent(method, " " * 8)
    assert read(inside, Channel.FORMS) == read(method, Channel.FORMS)
