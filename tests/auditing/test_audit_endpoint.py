"""How an API is asked, against a real server on loopback."""

import email.utils
import socket
import threading

import pytest

API_KEY = "sk-test-0123456789"


def failing(*replies):
    """A script that gives these replies first, and then answers."""
    return lambda request: replies[request.number] if request.number < len(replies) else " pass"


def test_completions_are_asked_for_greedily_and_with_the_key(small, serve, audit, monkeypatch):
    monkeypatch.setenv("CODEMARK_API_KEY", API_KEY + "\n")
    server = serve(failing())
    url = server.url + "/?api-version=secret"
    run = audit(small, "--endpoint", url, "--model", "m", "--max-tokens", 99, "--json")
    first = server.requests[0]
    assert first.path == "/v1/completions?api-version=secret"
    assert first.headers["Authorization"] == f"Bearer {API_KEY}"
    assert first.body == {"model": "m", "max_tokens": 99, "temperature": 0, "prompt": first.prompt}
    assert (run.status, run.result["queries"], run.result["endpoint"]) == (1, 8, server.url)


def test_another_services_key_is_sent_only_when_named(small, serve, audit, monkeypatch):
    monkeypatch.setenv("OPENAI_API_KEY", API_KEY)
    server = serve(lambda request: "" if request.headers["Authorization"] else (401, {}))
    assert "set CODEMARK_API_KEY" in audit(small, *server.flags).error
    assert audit(small, *server.flags, "--api-key-env", "OPENAI_API_KEY").status == 1


@pytest.mark.parametrize("secret", [API_KEY, "abc12"])
def test_a_refused_key_is_not_retried_or_shown(small, serve, audit, monkeypatch, secret):
    monkeypatch.setenv("CODEMARK_API_KEY", secret)
    server = serve(lambda request: (401, {"error": {"message": f"\x1b[2Jbad\nkey {secret}"}}))
    run = audit(small, *server.flags)
    assert "\\x1b[2Jbad key [API key]); check the API key" in run.error
    assert secret not in run.err and len(server.requests) == 1


def test_secrets_in_the_wrong_place_are_neither_sent_nor_shown(small, serve, audit, monkeypatch):
    server = serve(failing())
    with_password = server.url.replace("//", f"//me:{API_KEY}@")
    runs = {
        "is your watermark key": audit(small, *server.flags, "--api-key-env", "CODEMARK_KEY"),
        "names no variable": audit(small, *server.flags, "--api-key-env", API_KEY),
        "holds a password": audit(small, "--model", "m", "--endpoint", with_password),
        "give it as --endpoint": audit(small, "--model", with_password),
    }
    monkeypatch.setenv("CODEMARK_API_KEY", f"{API_KEY}\nmore")
    runs["copy it again"] = audit(small, *server.flags)
    for message, run in runs.items():
        assert message in run.error and API_KEY not in run.err
    assert not server.requests


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_is_not_followed(small, serve, audit, monkeypatch, status):
    monkeypatch.setenv("CODEMARK_API_KEY", API_KEY)
    elsewhere = serve(failing())
    server = serve(lambda request: (status, b"", ("Location", elsewhere.url)))
    assert f"redirects to {elsewhere.url}" in audit(small, *server.flags).error
    assert not elsewhere.requests


def test_retries_back_off_and_obey_retry_after(small, serve, audit, waits):
    past = email.utils.formatdate(0, usegmt=True)
    future = email.utils.formatdate(2**33, usegmt=True)
    server = serve(
        failing(
            (503, b"<html>busy"),
            (429, {}, ("Retry-After", "soon")),
            (429, {}, ("Retry-After", past)),
            (429, {}, ("Retry-After", "45")),
            " pass",
            (429, {}, ("Retry-After", future)),
        )
    )
    run = audit(small, *server.flags)
    assert all(low <= wait <= 1.25 * low for low, wait in zip([1, 2, 4, 45], waits, strict=True))
    assert len({request.prompt for request in server.requests[:5]}) == 1
    assert "asks for a wait of" in run.error and "answered 1 of 8" in run.out


def test_retries_count_against_the_budget(small, serve, audit):
    server = serve(lambda request: " pass" if request.number % 2 else (502, b""))
    run = audit(small, *server.flags, "--queries", 7, "--json")
    assert (run.status, len(server.requests), len(run.result["functions"])) == (1, 7, 3)
    server = serve(lambda request: (502, b""))
    assert "no answer yet" in audit(small, *server.flags, "--queries", 2).error
    assert len(server.requests) == 2


@pytest.mark.parametrize(
    "body",
    [b"", b"<html>", b"\xff\xfe", b"[" * 100_000, [], {"choices": []}, {"choices": [{"text": 7}]}],
    ids=lambda body: repr(body)[:30],
)
def test_a_malformed_answer_is_asked_for_again(small, serve, audit, body):
    run = audit(small, *serve(failing((200, body))).flags, "--json")
    assert (run.result["queries"], len(run.result["functions"])) == (9, 8)
    assert "a malformed answer" in run.err


def test_a_server_that_never_makes_sense_does_not_use_up_the_budget(small, serve, audit):
    server = serve(lambda request: (200, b"<html>Welcome"))
    assert "no answer to 3 prompts in a row" in audit(small, *server.flags).error
    assert len(server.requests) == 15


def test_a_prompt_that_is_refused_is_passed_over_for_good(small, serve, audit):
    server = serve(failing((400, {"message": "beyond the context length"})))
    flags = (small, *server.flags, "--json", "--transcript", "answers.jsonl")
    first, second = audit(*flags).result, audit(*flags).result
    assert (first["queries"], len(first["functions"]), first["stopped"]) == (8, 7, None)
    assert (second["queries"], len(second["functions"])) == (0, 7)


def test_a_silent_server_is_given_up_on(small, serve, audit):
    released = threading.Event()
    server = serve(lambda request: released.wait() and None)
    run = audit(small, *server.flags, "--timeout", 0.02)
    released.set()
    assert "no answer in 0.02 s" in run.error and "raise --timeout" in run.error


def test_an_address_where_nothing_listens_fails_at_once(small, audit, waits):
    with socket.socket() as reserved:
        reserved.bind(("127.0.0.1", 0))
        url = f"http://127.0.0.1:{reserved.getsockname()[1]}/v1"
        assert "cannot reach" in audit(small, "--endpoint", url, "--model", "m").error
    assert not waits


def test_a_chat_only_model_is_asked_in_its_own_way(small, serve, audit):
    def script(request):
        if request.path != "/v1/chat/completions":
            return 404, {"error": {"message": "This is a chat model."}}
        if "max_tokens" in request.body:
            return 400, {"error": {"message": "Use 'max_completion_tokens' instead."}}
        if "temperature" in request.body:
            return 400, {"error": {"message": "'temperature' does not support 0."}}
        content = [{"type": "text", "text": "pass"}] if request.number % 2 else None
        return 200, {"choices": [{"message": {"content": content}}]}

    server = serve(script)
    run = audit(small, *server.flags, "--json")
    assert (run.result["queries"], len(run.result["functions"])) == (11, 8)
    assert server.requests[-1].body["max_completion_tokens"] == 512
    named = audit(small, "--endpoint", server.url + "/completions", "--model", "m")
    assert "This is a chat model" in named.error and "check --endpoint and --model" in named.error


@pytest.mark.parametrize("route", ["", "/chat/completions"])
def test_one_long_prompt_does_not_cost_the_others_their_limit(small, serve, audit, route):
    message = "'max_tokens' or 'max_completion_tokens' is too large: 512. The maximum context is 9."
    server = serve(failing((400, {"error": {"message": message}})))
    audit(small, "--endpoint", server.url + route, "--model", "m")
    assert [request.body.get("max_tokens") for request in server.requests] == [512] * 8


def test_a_change_of_request_that_did_not_help_is_taken_back(small, serve, audit):
    server = serve(failing(" pass", *[(400, {"message": "unsafe words: temperature"})] * 2))
    audit(small, *server.flags)
    assert ["temperature" in request.body for request in server.requests[1:4]] == [
        True,
        False,
        True,
    ]
