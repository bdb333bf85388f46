"""What a command is expected to say. It prompts Whisper, and settles a word that Whisper is unsure of."""

from collections.abc import Iterable

from vla_bt.speech.wording import words

_PROMPT_WORDS = 50
"""Of the names. Each costs time in every transcription."""
_LONGEST_NAME_WORDS = 4
_STYLE = "Fetch me the widget. Put it on the plinth. Go to the annex."
"""After a bare list, Whisper goes on listing. The nouns are rare, so that an echo of these moves nothing."""

_VERBS = words("bring fetch get give hand carry take move put place set pick grab throw find look face go drive turn")
_OTHER_WORDS = words(
    """a an the my your our his her me us it them this that these those all any some both each every other another
    to from on onto in into at of off out for with without near next by over under behind up down away back here there
    left right forward around and then but or if is are was have has do does can could would will you i please thanks
    what what's where where's how which who leave drop come walk head wait say tell scan search let rid
    no not don't never except yes yeah yep sure ok okay nope pause continue resume cancel abort
    stop stops stopped halt halts halted hold holt hault alt fault freeze
    zero one two three four five six seven eight nine ten eleven twelve fifteen twenty thirty forty fifty ninety half"""
)
"""These are never replaced, since they carry a command's sense. Nor do they replace other words."""


class Vocabulary:
    """Some names, with the common words of commands."""

    def __init__(self, names: Iterable[str] = ()) -> None:
        spoken = " ".join(dict.fromkeys(names))
        self._listed = " ".join(spoken.split()[:_PROMPT_WORDS])
        self.prompt = f"{self._listed}. {_STYLE}" if spoken else ""
        self._favoured = frozenset([*words(spoken), *_VERBS])
        known = [*_OTHER_WORDS, *(word + ending for word in self._favoured for ending in ("s", "es"))]
        self._beginnings = frozenset(word[:end] for word in known for end in range(1, len(word) + 1))

    def favours(self, word: str) -> bool:
        """Whether the word is a verb or in a name."""
        return word.casefold() in self._favoured

    def begins(self, letters: str) -> bool:
        """Whether any expected word starts with these."""
        return letters.casefold() in self._beginnings

    def is_recited_in(self, text: str) -> bool:
        """Whether a transcript is only a stretch of the prompt's names, which Whisper writes when it hears no words."""
        is_long = text.count(",") >= 2 or len(words(text)) > _LONGEST_NAME_WORDS
        return is_long and f" {' '.join(words(text))} " in f" {' '.join(words(self._listed))} "
