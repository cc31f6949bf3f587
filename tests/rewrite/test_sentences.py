import pytest

from codemark.rewrite.sentences import objection, sentences

TEXT = 'Private names are always transformed to a longer form before "exec" runs them.'


def test_a_stop_inside_a_link_or_after_an_initial_ends_nothing():
    parts = ["See [Part one. Basics](a.md), e.g. Setup.", "J. Smith wrote it!", "Use `a. B`."]
    assert sentences(" ".join(parts)) == parts


def test_a_faithful_rewording_meets_no_objection():
    reply = 'Before "exec" runs them, private names are always converted into a longer form.'
    assert objection(TEXT, reply) is None


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("always", "often", "such as not"),
        ("before", "after", "such as not"),
        (" transformed to a longer form", "", "length"),
        ('"exec"', '"eval"', "quotation"),
        ("them.", "them:", "begin and end"),
    ],
)
def test_what_is_refused(old, new, reason):
    assert reason in objection(TEXT, TEXT.replace(old, new))
