"""How a server is asked, against vLLM's documented replies."""

import json
from types import SimpleNamespace

import pytest

from codemark import CodemarkError
from codemark.models import client, servers
from codemark.models.choice import ModelChoice
from codemark.models.model import END, Token, Turn, greedy
from codemark.project.config import Config
from tests.models.scripted import Vllm

CHAT = [Turn("system", "Be brief."), Turn("user", "Go."), Turn("assistant", "a")]


@pytest.fixture
def vllm(monkeypatch):
    monkeypatch.setattr(client, "time", SimpleNamespace(sleep=lambda seconds: None))
    with Vllm(lambda asked, said: ["a b c", "a b c", "a x", "1, 2, 3"]) as server:
        server.notices = []
        server.connect = lambda url=server.url, name="m", is_named=True: servers.connect(
            url, name, server.notices.append, is_named=is_named
        )
        yield server


def completions(answer):
    return lambda path, body: path.endswith("/completions") and answer(body)


@pytest.mark.parametrize("ending", ["", "/", "/v1", "/v1/", "/v1/chat/completions"])
def test_options_come_under_the_models_own_template(vllm, ending):
    first, second, last = vllm.connect(vllm.url.removesuffix("/v1") + ending).begin(CHAT)([], 9)
    assert first.options == pytest.approx({Token(" b"): -0.405, Token(" x"): -1.099}, abs=0.001)
    assert (second.taken.text, last.taken) == (" c", END)
    assert vllm.requests[-1][1]["prompt"] == "<|system|>Be brief.<|user|>Go.<|assistant|>a"
    assert not vllm.notices


def test_a_system_turn_that_is_refused_joins_the_users(vllm):
    vllm.interfere = lambda _, body: "'system'" in str(body) and (400, {"message": "No system."})
    assert greedy(vllm.connect(), CHAT, 9, "\n") == " b c"
    assert vllm.requests[-1][1]["prompt"].startswith("<|user|>Be brief.\n\nGo.")


def test_a_server_that_hides_its_template_gets_plain_text_and_a_notice(vllm):
    vllm.interfere = lambda path, _: path == "/tokenize" and (404, {})
    vllm.connect().begin(CHAT)([], 1)
    assert vllm.requests[-1][1]["prompt"] == "Be brief.\n\nGo.\n\na"
    assert "plain text" in vllm.notices[0]


def test_fewer_options_are_asked_for_if_the_server_caps_them(vllm):
    vllm.interfere = completions(lambda body: body["logprobs"] > 5 and (400, {}))
    assert greedy(vllm.connect(), CHAT, 9, "\n") == " b c"


def test_a_character_of_several_tokens_is_written_whole(vllm):
    model = vllm.connect()
    found = {"tokens": ["\ufffd", "\ufffd", "x"], "top_logprobs": [{"\ufffd": -0.1, "y": -1}] * 3}
    vllm.interfere = completions(lambda _: (200, {"choices": [{"text": "日x", "logprobs": found}]}))
    assert [step.options for step in model.begin(CHAT)([], 3)] == [{Token("日"): 0}]


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((200, {"choices": [{"text": " 3", "logprobs": None}]}), "no log-probabilities for m"),
        ((400, {"error": "This is a chat model."}), "This is a chat model"),
        ((404, {"message": "The model `m` does not exist."}), "check --endpoint and --model"),
        ((401, {}), "set CODEMARK_API_KEY"),
        ((503, {}), "failed 5 times"),
    ],
)
def test_a_server_that_will_not_do_is_refused_by_name(vllm, answer, message):
    vllm.interfere = completions(lambda _: answer)
    with pytest.raises(CodemarkError, match=message) as error:
        vllm.connect()
    assert f"127.0.0.1:{vllm.server_port}" in str(error.value)


def test_a_passing_failure_is_tried_again(vllm):
    model, failures = vllm.connect(), [(503, {}), (200, {"choices": []})]
    vllm.interfere = completions(lambda _: failures and failures.pop())
    assert greedy(model, CHAT, 9, "\n") == " b c" and len(vllm.notices) == 2


def test_an_address_that_only_the_project_names_gets_nothing(vllm, monkeypatch):
    monkeypatch.setattr(servers, "is_loopback", lambda url: False)  # As if it were far away.
    config = Config(model="m", endpoint=vllm.url)
    with pytest.raises(CodemarkError, match="only the project's settings name"):
        ModelChoice(config, [], print).prepare()
    assert not vllm.requests
    assert ModelChoice(config, [], print, endpoint_is_named=True).model
    monkeypatch.setenv("CODEMARK_ENDPOINT", vllm.url)
    assert ModelChoice(config, [], print).model


def test_the_api_key_goes_only_where_the_user_said_and_is_not_the_mark(vllm, key, monkeypatch):
    monkeypatch.setenv("CODEMARK_API_KEY", "sk-0123456789")
    for is_named, header in ((False, None), (True, "Bearer sk-0123456789")):
        vllm.requests.clear()
        vllm.connect(is_named=is_named)
        assert {headers["Authorization"] for _, _, headers in vllm.requests} == {header}
    for variable in ("CODEMARK_KEY", "CODEMARK_API_KEY"):
        monkeypatch.setenv(variable, key.secret.hex())
    with pytest.raises(CodemarkError, match="is your watermark key"):
        vllm.connect()


def test_this_machine_is_not_reached_through_a_proxy(vllm, monkeypatch):
    with Vllm() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url.removesuffix("/v1"))
        for variable in ("no_proxy", "NO_PROXY"):
            monkeypatch.delenv(variable, raising=False)
        vllm.connect()
    assert vllm.requests and not proxy.requests


def test_a_model_that_ollama_runs_elsewhere_is_refused(vllm):
    answers = {"/api/version": "version", "/api/tags": "models", "/api/show": "remote_host"}
    vllm.interfere = lambda path, _: path in answers and (200, {answers[path]: "its cloud"})
    with pytest.raises(CodemarkError, match="pass your source on to its cloud"):
        vllm.connect()


def test_guided_marking_takes_an_endpoint(vllm, example, cli):
    run = cli("mark", "src", "--no-tests", "--endpoint", vllm.url, "--model", "m", "--json")
    assert json.loads(run.stdout)["model"] == "m"
