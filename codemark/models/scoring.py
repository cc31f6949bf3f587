"""Score all of a unit's candidate names in one forward pass.

The unit's text is the trunk of a token tree. Each candidate is a branch that leaves the trunk
where the variable is first bound and goes on for a few tokens, so that it is judged both by
what comes before it and by how well it predicts its own value. A 4-D attention mask lets every
token see only its ancestors. A model with recurrent layers reads each branch by itself.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import torch

from codemark.models.causal import CausalModel
from codemark.models.ranker import Question

_LEAD_BYTES = 900
"""How much text before a question the model reads at least, if there is that much."""
_FOLLOWING_TOKENS = 5
_LARGEST_TREE = 900
_LONG_STRING = re.compile(r'""".*?"""|\'\'\'.*?\'\'\'|/\*\*.*?\*/', re.DOTALL)


def _compact(text: bytes) -> str:
    """Less to read: some tokenizers spend a token on every space of indentation."""
    shortened = _LONG_STRING.sub(
        lambda match: match[0][:100] + match[0][-3:] * (len(match[0]) > 100),
        text.decode("utf-8", "ignore"),
    )
    return re.sub(r"\n\s+", "\n ", shortened)


@dataclass
class _Tree:
    tokens: list[int] = field(default_factory=list)
    parents: list[int] = field(default_factory=list)
    depths: list[int] = field(default_factory=list)
    _children: dict[tuple[int, int], int] = field(default_factory=dict)

    def extend(self, parent: int, tokens: Sequence[int]) -> list[int]:
        """The nodes of a path below `parent`, sharing those that are there already."""
        nodes = []
        for token in tokens:
            node = self._children.setdefault((parent, token), len(self.tokens))
            if node == len(self.tokens):
                self.tokens.append(token)
                self.parents.append(parent)
                self.depths.append(self.depths[parent] + 1 if parent >= 0 else 0)
            nodes.append(parent := node)
        return nodes


class TreeScorer:
    def __init__(self, model: CausalModel) -> None:
        self._model = model

    def _branches(self, text: bytes, question: Question) -> list[list[int]]:
        space = " " if text[question.start - 1 : question.start].isspace() else ""
        line = text[question.end : question.end + 60].split(b"\n")[0].decode("utf-8", "ignore")
        following = self._model.encode(line)[:_FOLLOWING_TOKENS]
        return [self._model.encode(space + name) + following for name in question.names]

    def _trees(
        self, text: bytes, questions: list[Question]
    ) -> Iterator[tuple[_Tree, list[list[list[int]]]]]:
        """Trees that fit the model's context, with each question's paths in them."""
        room = min(self._model.context_length, _LARGEST_TREE)
        tree = _Tree()
        paths: list[list[list[int]]] = []
        tip = done = 0
        for question in questions:
            branches = [branch[: room // 4] for branch in self._branches(text, question)]
            between = self._model.encode(_compact(text[done : question.start]).rstrip(" \t"))
            needed = len(between) + sum(map(len, branches))
            if not paths or len(tree.tokens) + needed > room:
                if paths:
                    yield tree, paths
                lead = _compact(text[: question.start])[-_LEAD_BYTES:].rstrip(" \t")
                between = self._model.start + self._model.encode("\n" + lead)[-(room // 3) :]
                tree, paths, tip = _Tree(), [], -1
            tip = (tree.extend(tip, between) or [tip])[-1]
            paths.append([tree.extend(tip, branch) for branch in branches])
            done = question.start - text[question.start - 1 : question.start].count(b" ")
        yield tree, paths

    @torch.inference_mode()
    def _log_probabilities(self, tree: _Tree, wanted: list[int]) -> dict[int, float]:
        """log P(token | its ancestors) for the wanted nodes."""
        network, size = self._model.network, len(tree.tokens)
        sees = torch.eye(size, dtype=torch.bool).numpy()  # (query, key)
        for node, parent in enumerate(tree.parents):
            if parent >= 0:
                sees[node] |= sees[parent]
        mask = torch.zeros(size, size, dtype=network.dtype)
        mask.masked_fill_(~torch.from_numpy(sees), torch.finfo(network.dtype).min)
        rows = sorted({tree.parents[node] for node in wanted})
        device = network.device
        logits = network(
            input_ids=torch.tensor([tree.tokens], device=device),
            position_ids=torch.tensor([tree.depths], device=device),
            attention_mask=mask[None, None].to(device),  # (batch, head, query, key)
            logits_to_keep=torch.tensor(rows, device=device),
            use_cache=False,
        ).logits[0]  # (rows, vocabulary)
        if len(logits) != len(rows):  # The architecture ignores logits_to_keep.
            logits = logits[rows]
        row_of = {parent: row for row, parent in enumerate(rows)}
        picked = [row_of[tree.parents[node]] for node in wanted]
        values = logits[picked, [tree.tokens[node] for node in wanted]].float()
        values -= logits.float().logsumexp(-1)[picked]
        return dict(zip(wanted, values.tolist(), strict=True))

    @torch.inference_mode()
    def _by_itself(self, tree: _Tree, path: list[int]) -> float:
        nodes = [path[-1]]
        while tree.parents[nodes[-1]] >= 0:
            nodes.append(tree.parents[nodes[-1]])
        network = self._model.network
        tokens = torch.tensor([tree.tokens[node] for node in nodes[::-1]], device=network.device)
        logits = network(tokens[None], use_cache=False).logits[0, -len(path) - 1 : -1].float()
        return float(logits.log_softmax(-1).gather(1, tokens[-len(path) :, None]).sum())

    def rank(self, text: bytes, questions: Sequence[Question]) -> list[list[float]]:
        ordered = sorted(questions)
        answers: list[list[float]] = []
        for tree, paths in self._trees(text, ordered):
            if not self._model.obeys_masks:
                answers += [[self._by_itself(tree, path) for path in group] for group in paths]
                continue
            wanted = sorted({node for group in paths for path in group for node in path})
            values = self._log_probabilities(tree, wanted)
            answers += [[sum(values[node] for node in path) for path in group] for group in paths]
        return [answers[ordered.index(question)] for question in questions]
