"""An FAQ's texts, with their words and vectors. The wordings come first, entry by entry, and then the answers."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np

from cdbow.model.encoder import WIDTH

from .courtesy import without_courtesy
from .passages import Reader
from .ragged import edges_of
from .spaces import Meaning, Spelling
from .words import WORD, Compounds, Language, Vocabulary, find_words, fold, negated

_CHUNK = 500  # texts between two reports of progress


class Vectors(NamedTuple):
    """All that is slow to make, and that a saved index keeps."""

    meanings: np.ndarray  # a row a text
    words: np.ndarray  # a row for each word that the encoder read
    sizes: np.ndarray  # how many words of each text those are


class Texts:
    """Each entry has at least one wording, and each wording a word; an answer may be empty."""

    def __init__(self, wordings: Sequence[Sequence[str]], answers: Sequence[str], language: Language) -> None:
        self.language, self.wording_edges = language, edges_of(map(len, wordings))
        self.typed = [*chain.from_iterable(wordings), *answers]
        self._compounds = Compounds(self.typed, language)
        self.plain = [self.plainly(text) for text in chain.from_iterable(wordings)]
        self.plain += [self._compounds.apart(text) if WORD.search(fold(text)) else "" for text in answers]
        self.words = list(map(find_words, self.plain))

    def plainly(self, question: str) -> str:
        """A wording or a message, as the encoder is to read it."""
        return self._compounds.apart(without_courtesy(question))


def embed(texts: Sequence[str], reader: Reader, advance: Callable[[int], object] = int) -> Vectors:
    """`advance` hears how many more texts are done. One with no word has a meaning of zeros."""
    meanings, sizes = np.zeros((len(texts), WIDTH), np.float16), np.zeros(len(texts), np.int32)
    words = [np.zeros((0, reader.axes.shape[1]), np.int8)]
    worded = [number for number, text in enumerate(texts) if text]
    for start in range(0, len(worded), _CHUNK):
        numbers = worded[start : start + _CHUNK]
        passages = reader.read([texts[number] for number in numbers])
        meanings[numbers], sizes[numbers] = [p.meaning for p in passages], [len(p.words) for p in passages]
        words.append(np.concatenate([passage.vectors for passage in passages]))
        advance(len(numbers))
    return Vectors(meanings, np.concatenate(words), sizes)


class Index:
    """Read-only once built."""

    def __init__(self, texts: Texts, vectors: Vectors) -> None:
        self.texts, self.vectors, language = texts, vectors, texts.language
        self.wording_edges = edges = texts.wording_edges  # each entry's texts
        self.size, self.first_answer = len(edges) - 1, int(edges[-1])
        words = texts.words
        asked = [_joined(words[start:end]) for start, end in pairwise(edges)]
        self.vocabulary = Vocabulary(asked, _joined(words[self.first_answer :]), language)
        ids = self._ids(words)
        self.word_edges = edges_of(vectors.sizes.tolist())  # each text's rows of `vectors.words` and `word_ids`
        self.word_ids = np.array(_joined(own[:size] for own, size in zip(ids, vectors.sizes, strict=True)), np.intp)
        self.negated = negated(self.vocabulary.traits[self.word_ids], self.word_edges)
        self.has_answer = vectors.sizes[self.first_answer :] > 0
        self.answered_share = float(self.has_answer.mean())
        answered = np.flatnonzero(self.has_answer)
        meanings = vectors.meanings
        self.meaning = Meaning(meanings[: self.first_answer], edges, meanings[self.first_answer + answered], answered)
        self.spelling = Spelling(self.vocabulary.words, self._ids(asked), ids[self.first_answer :])
        self.verbatim: dict[str, int] = {}
        for number, text in enumerate(texts.typed[: self.first_answer]):
            self.verbatim.setdefault(" ".join(find_words(text)), number)
        answers = texts.typed[self.first_answer :]
        first_with: dict[str, int] = {}
        self.answer_ids = np.array([first_with.setdefault(a, n) if a else n for n, a in enumerate(answers)])

    def _ids(self, texts: Iterable[list[str]]) -> list[list[int]]:
        return [[self.vocabulary.ids[word] for word in words] for words in texts]


def _joined(lists: Iterable[list]) -> list:
    return list(chain.from_iterable(lists))
