import pytest

from codemark.models.fitting import is_fitting, may_change

PAIR = "for own_event, other_event in pairs:\n    show(own_event, other_event)"


@pytest.mark.parametrize(
    ("code", "old", "fitting", "unfitting"),
    [
        ("names = [n for n in spec if n != 'channel']", "names", "labels", "channel_names label"),
        ("def f(node):\n    no = sort(node)", "no", "", "node"),
        ("try: f()\nexcept KeyError as ke: pass", "ke", "", "key"),
        ("dev = get_devices()[0]", "dev", "device", "get_dev"),
        ("rows = x.node\nrows = sort(rows)", "rows", "lines", "node_rows sorted_rows subrows"),
        ("for ev in self.events: pass", "ev", "event", "evidence events self_ev"),
        ("m = re.match(a, b)", "m", "match", "minute found match_m"),
        ("delay = 1\nsleep(delay)", "delay", "pause", "sleep pauses long_pause"),
        ("dev = job.dev.device", "dev", "device", "job_dev unit"),
        ("max_delay = job.limit", "max_delay", "max_pause", "job_max_delay top_pause"),
        (PAIR, "own_event", "mine_event", "own_subtitle other_event"),
    ],
)
def test_the_code_must_vouch_for_a_name(code, old, fitting, unfitting):
    names = f"{fitting} {unfitting}".split()
    assert [new for new in names if is_fitting(code, old, new)] == fitting.split()
    assert may_change(code, old)


@pytest.mark.parametrize(
    ("code", "new"),
    [("delay = job.delay", "pause"), ("delay = 1", "my_delay"), ("delay = attempts", "attempts")],
)
def test_a_name_that_is_padded_taken_or_against_the_authors_term_is_refused(code, new):
    assert not is_fitting(code, "delay", new)


def test_the_model_is_not_asked_in_vain():
    assert not may_change("page_size = page.size", "page_size")
    assert not may_change("delay = job.delay", "delay")
    assert not may_change("for i in items: pass", "i")
