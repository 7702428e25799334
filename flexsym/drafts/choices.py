"""Who chooses what, as the prose says it: "picks q to maximise", "over p and T", "the retailer sets p"."""

from __future__ import annotations

import re
from collections.abc import Iterator

from flexsym.manuscripts.statements.manuscript import Sentence

_ITEM = r"(?:[a-z'’-]+ ){0,4}?\$\d+"
_LIST = rf"(?P<names>{_ITEM}(?:(?:, {_ITEM}){{0,4}},? and {_ITEM})?)"
_VERB = r"(?:choos|pick|set|select|decid|determin|announc|quot|find|seek)[a-z]*(?: on)?"
_BEFORE = re.compile(rf"\b{_VERB} {_LIST},? (?:(?:so as |in order )?to|that|which) (?:jointly )?$")
_AFTER = re.compile(rf"\b(?:over|with respect to|w\.r\.t\.|by (?:choosing|setting|varying)) {_LIST}")
_PLAYER = re.compile(
    rf"\b(?:[Tt]he|An?|an?) (?P<player>[a-z]{{4,}})(?:, [^,$]{{1,40}},| \([a-z ]+\))?(?: [a-z]+| \$\d+){{0,5}}?,? "
    rf"(?:chooses|picks|sets|selects|decides|determines|announces|quotes|offers|charges|(?:responds|reacts) with)"
    rf"(?: on)? {_LIST}"
)


def _names(listed: str, sentence: Sentence) -> list[str]:
    """Of `$p$ and $T$`, or of `$(p, T)$`."""
    found = []
    for place in re.findall(r"\$(\d+)", listed):
        found += [str(node.value) for node in sentence.maths[int(place)].nodes if node.op == "sym"]
    return found


def chosen_in(sentence: Sentence, aim: re.Match[str]) -> list[str]:
    """What is chosen to reach an aim, which is a word such as "maximise" in this sentence."""
    following = re.split(r"(?:min|max)imi|;", sentence.words[aim.end() :])[0]
    found = _BEFORE.search(sentence.words[: aim.start()][-200:]) or _AFTER.search(following)
    return _names(found["names"], sentence) if found else []


def players_in(sentence: Sentence) -> Iterator[tuple[str, list[str]]]:
    """Each player's noun, and the names that the sentence lets that player choose."""
    for found in _PLAYER.finditer(sentence.words):
        if chosen := _names(found["names"], sentence):
            yield found["player"], chosen
