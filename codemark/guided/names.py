"""Choose each variable's name under perturbed logits: the model's opinion plus κ·φ."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from codemark.base.identifiers import split
from codemark.evidence.weighing import Tally
from codemark.gate.jobs import Proposal, Step
from codemark.guided.alignment import fits, realigned
from codemark.languages.edits import ONE_OF_MANY, Edit, Style, apply_edits
from codemark.languages.layout import long_lines
from codemark.languages.markable import Markable
from codemark.languages.naming.candidates import candidates
from codemark.languages.naming.variables import Variable
from codemark.languages.naming.words import meaning
from codemark.models.ranker import Question, Ranker
from codemark.scheme.reader import read_carriers
from codemark.scheme.space import Signal, scores
from codemark.scheme.table import Channel

_ALREADY_MARKED = 0.6
"""A name with this much φ stays. That keeps diffs small, and much of an earlier key's mark."""
_ORIGINALS_LEAD = 0.7
"""Models prefer the name they see by 5 to 12 nats, which no κ overcomes. This stands for that."""
_TEMPERATURE = 6.0
_LARGEST_PENALTY = 1.2
_WORTH_A_VARIABLE = 0.5
"""The φ that a new variable's name must have for the extra line to be worth it."""
_INSISTENCE = 8
_PLACEHOLDER = "codemark_value"


class NameMarker:
    def __init__(
        self,
        language: Markable,
        signal: Signal,
        style: Style,
        ranker: Ranker,
        strength: float,
        *,
        shorten: bool = False,
        insist: bool = False,
        allows: Callable[[str, str], bool] = lambda old, new: True,
    ) -> None:
        self._allows = allows
        self._language = language
        self._signal = signal
        self._style = style
        self._ranker = ranker
        self._shorten = shorten or insist
        self._strength = strength * (_INSISTENCE if insist else 1)
        self._wordy = insist and ONE_OF_MANY not in style.habits
        self._enough = 0.97 if insist else _ALREADY_MARKED

    def _phi(self, variable: Variable, names: list[str]) -> list[float]:
        if not names:
            return []
        carriers = [variable.binding.carrier(name) for name in names]
        values = self._signal.phi(*zip(*(c or (0, 0) for c in carriers), strict=True)).tolist()
        return [0.0 if c is None else phi for c, phi in zip(carriers, values, strict=True)]

    def _logits(self, text: bytes, variable: Variable) -> dict[str, float]:
        """The candidates that could beat the present name, and by how much before the model."""
        (present,) = self._phi(variable, [variable.name])
        if present >= self._enough or not (costs := candidates(variable, wordy=self._wordy)):
            return {}
        if not self._shorten and variable.binding.carrier(variable.name):
            # Spelling a name out is always welcome, and a second key will not take it back.
            costs = {name: cost for name, cost in costs.items() if len(name) > len(variable.name)}
        logits = {
            name: self._strength * (phi - present) - cost - _ORIGINALS_LEAD
            for (name, cost), phi in zip(costs.items(), self._phi(variable, [*costs]), strict=True)
        }
        return {
            name: logit
            for name, logit in logits.items()
            if logit > 0 and self._allows(variable.name, name)
            if fits(text, variable.renamed(name), self._style)
        }

    def _ranked(
        self, text: bytes, choices: list[tuple[Variable, dict[str, float]]]
    ) -> Iterator[tuple[Variable, list[str]]]:
        """Each variable's candidates that still beat its name once the model has spoken."""
        questions = []
        for variable, logits in choices:
            best = max(logits.values())
            rivals = [name for name, logit in logits.items() if logit > best - _LARGEST_PENALTY]
            first = variable.occurrences[0]
            questions.append(Question(first.start, first.end, (variable.name, *rivals)))
        answers = self._ranker.rank(text, questions) if questions else []
        for (variable, logits), question, opinions in zip(choices, questions, answers, strict=True):
            # The present name only sets the scale: a model that hates every rival is heard.
            top = max(*opinions[1:], opinions[0] - _TEMPERATURE)
            totals = {
                name: logits[name] - min((top - opinion) / _TEMPERATURE, _LARGEST_PENALTY)
                for name, opinion in zip(question.names[1:], opinions[1:], strict=True)
            }
            order = sorted(totals, key=lambda name: (-round(totals[name], 2), name))
            yield variable, [name for name in order if totals[name] > 0]

    def _step(self, variable: Variable, name: str) -> Step:
        old, context = variable.name, variable.binding.context

        def redo(text: bytes) -> bytes:
            found = [v for v in self._language.variables(text, self._style) if v.name == old]
            found.sort(key=lambda v: v.binding.context != context)
            if not found or name in found[0].taken:
                return text
            edits = found[0].renamed(name)
            return realigned(text, edits, self._language.reader.scanner, self._style)

        return Step("names", f"{old} → {name}", redo)

    def _rename(self, proposal: Proposal, variables: list[Variable]) -> Proposal:
        text = proposal.text
        choices = [(v, logits) for v in variables if (logits := self._logits(text, v))]
        edits: list[Edit] = []
        given: dict[str, Step] = {}
        for variable, names in self._ranked(text, choices):
            for name in names:
                own = variable.renamed(name)
                if meaning(split(name)) not in given and fits(text, edits + own, self._style):
                    edits += own
                    given[meaning(split(name))] = self._step(variable, name)
                    break
        text = realigned(text, edits, self._language.reader.scanner, self._style)
        return proposal.after(text, given.values())

    def mark(self, proposal: Proposal) -> Proposal:
        """Variables that are named after others go second, so that `for item in items` agrees."""
        variables = self._language.variables(proposal.text, self._style)
        names = {variable.name for variable in variables}
        later = {variable.name for variable in variables if variable.sources & names}
        first = self._rename(proposal, [v for v in variables if v.name not in later])
        if later and first.text != proposal.text:
            variables = self._language.variables(first.text, self._style)
        return self._rename(first, [v for v in variables if v.name in later])

    def _log10_p(self, text: bytes) -> float:
        """The evidence in the names and forms that the verifier will read."""
        carriers = read_carriers(text, self._language.reader).distinct()
        values = scores(carriers, self._signal.permutation.of(carriers), self._signal.frequency)
        return Tally.of(carriers, values).log10_p(Channel.NAMES, Channel.FORMS)

    def add_variable(self, text: bytes) -> bytes:
        """Give an unnamed value a variable, if a good name for it carries the mark."""
        limit = self._style.line_length
        for named in self._language.with_new_variable(text, _PLACEHOLDER, self._style):
            variables = self._language.variables(named, self._style)
            for variable in (v for v in variables if v.name == _PLACEHOLDER):
                variable.binding = variable.binding._replace(name="x")  # As vague as can be.
                costs = candidates(variable, wordy=self._wordy)
                values = zip(costs, self._phi(variable, [*costs]), strict=True)
                logits = {
                    name: self._strength * phi - costs[name]
                    for name, phi in values
                    if phi >= _WORTH_A_VARIABLE
                }
                for _, names in self._ranked(named, [(variable, logits)] if logits else []):
                    for name in names:
                        result = apply_edits(named, variable.renamed(name))
                        if long_lines(result, limit) <= long_lines(text, limit):
                            # Moving a value changes the contexts that it was part of.
                            if self._log10_p(result) < self._log10_p(text):
                                return result
        return text
