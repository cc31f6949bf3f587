"""The whole command, against scripted models."""

import json
import math
import os
import re

import pytest

from codemark.auditing.answers import Answer
from codemark.auditing.reading import carriers_in
from codemark.auditing.selection import select
from codemark.auditing.weighing import strongest
from codemark.project.config import Config


def test_a_model_that_knows_the_marked_code_is_flagged_without_torch(
    marked, learned, serve, cli, key, tmp_path
):
    (tmp_path / "torch.py").write_text("raise SystemExit('torch was imported')")
    path = os.pathsep.join(filter(None, [str(tmp_path), os.environ.get("PYTHONPATH")]))
    server = serve(lambda request: learned[request.prompt][:900])
    done = cli("audit-model", marked, *server.flags, env={"PYTHONPATH": path, "no_proxy": "*"})
    assert done.returncode == 0, done.stderr
    assert done.stdout.startswith("Mark found in the model's answers: p = ")
    assert "25 of" in done.stderr
    everything = done.stdout + done.stderr + "".join(f"{r.headers}{r.raw}" for r in server.requests)
    assert key.secret.hex() not in everything


def test_a_chat_model_that_knows_only_the_scripts_shows_in_their_answers(
    marked, learned, serve, audit
):
    def script(request):
        prompt = re.search(r"(?s)````\w+\n(.*)\n````", request.body["messages"][0]["content"])[1]
        return f"Here you are:\n\n```\n{prompt}{learned[prompt]}\n```"

    files = marked / "shelf.ts", marked / "order.js"
    run = audit(*files, *serve(script).flags, "--api", "chat", "--json", "--alpha", "1e-3")
    assert run.status == 0
    assert {function["path"] for function in run.result["functions"]} == {"shelf.ts", "order.js"}


def test_a_model_that_knows_the_originals_is_not(marked, original, memory, serve, audit):
    known = memory(original)
    run = audit(marked, *serve(lambda request: known[request.prompt]).flags, "--json")
    assert (run.status, run.result["verdict"]) == (1, "not_marked")


def test_a_model_that_copies_its_prompt_is_not(marked, serve, audit):
    run = audit(marked, *serve(lambda request: request.prompt).flags, "--json")
    assert (run.status, run.result["verdict"], run.result["log10_p"]) == (1, "inconclusive", 0)


def test_p_is_no_smaller_than_chance_under_other_keys(marked, learned, keys):
    openings = select(marked, [marked], Config()).openings[:25]
    answers = [carriers_in(opening, Answer(learned[opening.prompt])) for opening in openings]
    own, *others = (strongest(answers, {key: {}}, 1e-6).log10_p for key in keys(101))
    assert own < -6
    assert sum(log10_p <= -1 for log10_p in others) <= 20
    assert min(others) > -4


def test_saying_the_same_thing_again_adds_no_evidence(marked, learned, key):
    opening = select(marked, [marked], Config()).openings[0]
    once = carriers_in(opening, Answer(learned[opening.prompt]))
    assert strongest([once] * 50, {key: {}}, 1e-6).log10_p >= (
        strongest([once] * 2, {key: {}}, 1e-6).log10_p - 0.01
    )


def test_every_key_and_tag_is_paid_for(marked, learned, serve, audit, keys, tmp_path):
    flags = (*serve(lambda request: learned[request.prompt]).flags, "--json", "--queries", 30)
    alone = audit(marked, *flags).result
    files = []
    for number, key in enumerate(reversed(keys(3))):
        (tmp_path / f"{number}.key").write_text(key.secret.hex())
        files += ["--key-file", tmp_path / f"{number}.key"]
    both = audit(marked, *flags, *files, "--tag", "acme").result
    assert both["key_fingerprint"] == alone["key_fingerprint"]
    assert both["log10_p"] == pytest.approx(alone["log10_p"] + math.log10(3 * 2), abs=0.01)


def test_the_ledger_names_the_copy_that_the_model_learned(mark_copy, memory, serve, audit):
    root = mark_copy(0, tag="acme")
    known = memory(root)
    run = audit(root, *serve(lambda request: known[request.prompt]).flags, "--queries", 40)
    assert run.status == 0
    assert "Traced to the tag “acme”" in run.out


def test_evidence_survives_an_endpoint_that_dies(marked, learned, serve, audit):
    server = serve(lambda request: learned[request.prompt] if request.number < 40 else None)
    run = audit(marked, *server.flags, "--json")
    assert (run.status, len(run.result["functions"]), run.result["queries"]) == (0, 40, 45)
    assert "failed 5 times" in run.result["stopped"] and "stopped early" in run.err


def test_an_unfinished_audit_is_an_error_and_resumes(marked, learned, serve, audit, tmp_path):
    server = serve(lambda request: None if 2 <= request.number < 7 else learned[request.prompt])
    transcript = tmp_path / "answers.jsonl"
    flags = (marked, *server.flags, "--json", "--queries", 30)
    first = audit(*flags, "--transcript", transcript)
    assert (first.status, first.result["verdict"]) == (2, "inconclusive")
    assert "try again later" in first.error

    with transcript.open("a") as stream:
        stream.write('{"suspect": {"mod')
    second = audit(*flags, "--transcript", transcript).result
    assert (second["reused"], second["queries"], second["verdict"]) == (2, 28, "marked")
    third = audit(*flags, "--transcript", transcript).result
    assert (third["reused"], third["queries"]) == (30, 0)
    assert second["log10_p"] == third["log10_p"] == audit(*flags).result["log10_p"]
    assert audit(*flags, "--transcript", transcript, "--model", "other").result["reused"] == 0


def test_an_interrupt_still_reports_the_answers_so_far(small, serve, audit, monkeypatch):
    def interrupt(seconds):
        raise KeyboardInterrupt

    monkeypatch.setattr("codemark.models.client.time.sleep", interrupt)
    run = audit(small, *serve(lambda request: "" if request.number < 3 else None).flags)
    assert run.status == 130
    assert "answered 3 of 8" in run.out


def test_a_file_that_is_no_transcript_is_left_alone(small, serve, audit):
    before, server = (small / "steps.py").read_bytes(), serve(lambda request: "")
    assert "not a transcript" in audit(small, *server.flags, "--transcript", "steps.py").error
    assert "cannot write" in audit(small, *server.flags, "--transcript", "no/such.jsonl").error
    assert (small / "steps.py").read_bytes() == before and not server.requests


def test_a_transcript_holds_prompts_and_answers_but_no_key(small, serve, audit, key, monkeypatch):
    monkeypatch.setenv("CODEMARK_API_KEY", "sk-test-0123456789")
    server = serve(lambda request: request.headers["Authorization"])
    audit(small, *server.flags, "--transcript", "answers.jsonl")
    text = (small / "answers.jsonl").read_text()
    entries = [json.loads(line) for line in text.splitlines()[1:]]
    assert [entry["prompt"] for entry in entries] == [r.prompt for r in server.requests]
    assert "sk-test" not in text and key.secret.hex() not in text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (".", "name it with --model"),
        ("missing --model m", "does not exist"),
        ("pyproject.toml --model m", "it is not Python, JavaScript or TypeScript"),
        (". --model builtin", "writes no code"),
        (". --model ./nowhere", "no such file or folder"),
        (". --model m --queries 0", "whole number above 0"),
        (". --model m --alpha 2", "not a probability"),
        (". --model m --timeout nan", "not a number of seconds"),
        (". --model m --api chat", "give --endpoint too"),
        (". --model m --endpoint file:///v1", "not an http or https address"),
        (". --model m --endpoint http://[", "not an http or https address"),
        (". --model m --endpoint=", "not an http or https address"),
    ],
)
def test_bad_input_gets_one_line_with_a_cure(small, audit, arguments, message):
    run = audit(*arguments.split())
    assert (run.status, run.out) == (2, "")
    assert message in run.error and len(run.err.splitlines()) == 1
