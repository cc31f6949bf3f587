import pytest

from codemark.rewrite.sentences import Sentence, sentences

TEXT = 'Private names are always transformed to a longer form before "exec" runs them.'


def test_a_stop_inside_a_link_or_after_an_initial_ends_nothing():
    parts = ["See [Part one. Basics](a.md), e.g. Setup.", "J. Smith wrote it!", "Use `a. B`."]
    assert sentences(" ".join(parts)) == parts


def test_a_faithful_rewording_can_be_written_word_by_word():
    reply = 'Before "exec" runs them, private names are always converted into a longer form.'
    sentence = Sentence(TEXT)
    assert all(sentence.permits(reply[:n], False) for n, char in enumerate(reply) if char == " ")
    assert sentence.permits(reply, True)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("always", "often", "such as not"),
        ("before", "after", "such as not"),
        (" to a longer form", "", "leaves something out"),
        ("runs them", "runs them, which greatly speeds compilation", "something new"),
        ("longer form", "longer form of names", "something new"),
        ("longer form", "bigger bigger form", "something new"),
        ('"exec"', '"eval"', "quotation"),
        ("them.", "them:", "begin and end"),
    ],
)
def test_what_is_refused(old, new, reason):
    assert reason in Sentence(TEXT).objection(TEXT.replace(old, new))
