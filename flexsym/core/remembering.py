"""A worker that answers a repeated question from memory, so that a draft's unchanged steps are not proved again."""

from __future__ import annotations

import pickle
from collections.abc import Iterable
from typing import Any

from flexsym.core.errors import FlexsymError
from flexsym.core.worker import Worker

Answers = dict[object, bytes]  # by question


def question_of(target: str, args: tuple[Any, ...]) -> object:
    try:
        hash(args)
    except TypeError:
        return pickle.dumps((target, args))
    return target, args


class RememberingWorker(Worker):
    """Answers are kept as bytes, so that each caller gets a copy of its own to change."""

    def __init__(self, other: Worker | None = None) -> None:
        """New questions go to the `other` worker if there is one, and else to a process of its own."""
        super().__init__()
        self._other = other
        self._asked: Answers = {}  # in this round
        self._earlier: Answers = {}

    def call(self, target: str, *args: Any, limit: float | None = None) -> Any:
        question = question_of(target, args)
        answer = self._asked.get(question) or self._earlier.get(question)
        if answer is None:
            try:
                call = super().call if self._other is None else self._other.call
                answer = pickle.dumps((False, call(target, *args, limit=limit)))
            except FlexsymError as error:
                answer = pickle.dumps((True, error))
        self._asked[question] = answer
        failed, value = pickle.loads(answer)
        if failed:
            raise value
        return value

    def answers_to(self, questions: Iterable[object]) -> Answers:
        return {question: self._asked[question] for question in questions if question in self._asked}

    def learn(self, answers: Answers) -> None:
        self._earlier.update(answers)

    def next_round(self, most: int = 5_000) -> None:
        """Keep the latest answers, and at least those of the last round, since an edit is often undone."""
        older = [question for question in list(self._earlier) if question not in self._asked]
        room = max(most - len(self._asked), 0)
        kept = {question: self._earlier[question] for question in older[max(len(older) - room, 0) :]}
        self._earlier, self._asked = kept | self._asked, {}
