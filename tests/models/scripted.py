"""A model that knows a few replies, behind the HTTP API that vLLM documents."""

import json
import math
import re
import threading
from collections import Counter
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from codemark.models.model import END, Step, Token

ASSISTANT = "<|assistant|>"
TOKEN = r"(?s) ?\w+|\n *|.|"


def spelled(*patterns):
    """Every text that the patterns stand for. In each, `{a|b}` is one word or the other, always."""
    found = []
    for pattern in patterns:
        if choice := re.search(r"\{\w+(\|\w+)+\}", pattern):
            words = choice[0][1:-1].split("|")
            found += spelled(*(pattern.replace(choice[0], word) for word in words))
        else:
            found.append(pattern)
    return found


def options(replies, written):
    """The log-probabilities of the next token, if all the replies are equally likely."""
    rests = [reply[len(written) :] for reply in replies if reply.startswith(written)]
    counts = Counter(re.match(TOKEN, rest)[0] for rest in rests) or {"": 1}
    return {token: math.log(count / sum(counts.values())) for token, count in counts.items()}


class Scripted:
    """The model itself, for tests that need no server."""

    identity, slots, overhead = "scripted", 2, 4.0

    def __init__(self, replies):
        """`replies(chat)` gives the texts that may follow the chat."""
        self.replies, self.requests = replies, 0

    def begin(self, chat):
        replies = self.replies(chat)

        def go_on(written, limit):
            self.requests += 1
            text, steps = "".join(token.text for token in written), []
            while len(steps) < limit and not (steps and steps[-1].taken == END):
                found = {Token(word): value for word, value in options(replies, text).items()}
                steps.append(Step(max(found, key=found.get), found))
                text += steps[-1].taken.text
            return steps

        return go_on


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        raw = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        body = json.loads(raw or "{}")
        self.server.requests.append((self.path, body, self.headers))
        status, content = self.server.interfere(self.path, body) or self.answer(body)
        self.send_response(status)
        self.end_headers()
        self.wfile.write(json.dumps(content).encode())

    do_GET = do_POST

    def answer(self, body):
        if self.path == "/tokenize":
            turns = "".join(f"<|{turn['role']}|>{turn['content']}" for turn in body["messages"])
            return 200, {"tokens": list(map(ord, turns + ASSISTANT)), "max_model_len": 4096}
        if self.path == "/detokenize":
            return 200, {"prompt": "".join(map(chr, body["tokens"]))}
        if self.path != "/v1/completions":
            return 404, {"detail": "Not Found"}
        asked, _, said = body["prompt"].rpartition(ASSISTANT)
        replies = self.server.replies(asked, said)
        tokens, top = [], []
        while len(tokens) < body["max_tokens"] and "</s>" not in tokens:
            top.append({word or "</s>": value for word, value in options(replies, said).items()})
            tokens.append(max(top[-1], key=top[-1].get))
            said += tokens[-1]
        choice = {
            "text": "".join(tokens).removesuffix("</s>"),
            "logprobs": {"tokens": tokens, "top_logprobs": top},
            "finish_reason": "stop" if "</s>" in tokens else "length",
        }
        return 200, {"choices": [choice]}

    def log_message(self, *arguments):
        pass


class Vllm(ThreadingHTTPServer):
    """`replies(asked, said)` gives whole assistant turns. `interfere` may answer in its place."""

    request_queue_size = 32

    def __init__(self, replies=lambda asked, said: []):
        super().__init__(("127.0.0.1", 0), Handler)
        self.replies, self.interfere, self.requests = replies, lambda path, body: None, []
        self.url = f"http://127.0.0.1:{self.server_port}/v1"
        threading.Thread(target=self.serve_forever, args=[0.005], daemon=True).start()

    def __exit__(self, *exception):
        self.shutdown()
        self.server_close()
