import re

import pytest

from codemark.models.choice import ModelChoice
from codemark.models.synonyms import Naming, propose_names
from codemark.project.config import Config
from tests.models.scripted import Scripted

CODE = """\
def retry(action, attempts):
    delay = 1
    remaining = attempts
    header = action.content
    for x in range(remaining):
        sleep(delay)
"""
THESAURUS = {
    "error": "exception",
    "exception": "error",
    "smallest": "least",
    "delay": "pause pauses wait haste",
    **dict.fromkeys(("pause", "pauses", "wait", "haste"), "delay"),
    "remaining": "elapsed left",
    "elapsed": "spent spent remaining",
    "left": "remaining_tries",
    "header": "content_header raw_header head1 top",
    "x": "attempt",
}
NAMING = Naming(CODE, "python", ("delay", "remaining", "header", "x"))


def reader(chat):
    if found := re.search(r"name for the variable `(\w+)`", chat[0].text):
        return [f"{name}`." for name in THESAURUS.get(found[1], "").split()]
    if "opposite" in chat[0].text:
        return ["haste`."]
    return ["No" if "`wait`" in chat[0].text else "Yes"]


def choice_of(replies, **settings):
    choice = ModelChoice(Config(model="scripted", **settings), [], print)
    choice.model = Scripted(replies)
    return choice


def test_only_names_that_pass_every_check_are_proposed():
    assert propose_names(choice_of(reader), [NAMING]) == [
        {"delay": ("pause",), "remaining": ("left",), "header": (), "x": ()}
    ]


def test_answers_are_cached_by_content_and_model():
    first, second, other = (choice_of(reader) for _ in range(3))
    other.model.identity = "another"
    assert propose_names(first, [NAMING]) == propose_names(second, [NAMING])
    propose_names(other, [NAMING])
    assert second.model.requests == 0 < other.model.requests == first.model.requests
    propose_names(second, [NAMING._replace(text=CODE.replace("1", "2"))])
    assert second.model.requests > 0


def test_what_the_budget_left_out_is_asked_for_next_time():
    assert propose_names(choice_of(reader, time_budget=1e-9), [NAMING])[0]["delay"] == ()
    assert propose_names(choice_of(reader), [NAMING])[0]["delay"] == ("pause",)


@pytest.mark.parametrize(
    "replies",
    [
        lambda chat: reader(chat) if chat[-1].text else ["The"],
        lambda chat: ["largest`"] if "`smallest`" in chat[0].text else reader(chat),
    ],
    ids=["ignores the question", "takes opposites for synonyms"],
)
def test_a_model_that_fails_the_controls_proposes_nothing(replies):
    assert not any(propose_names(choice_of(replies), [NAMING])[0].values())


def test_builtin_proposes_nothing():
    choice = ModelChoice(Config(model="builtin"), [], print)
    assert propose_names(choice, [NAMING]) == [dict.fromkeys(NAMING.names, ())]
