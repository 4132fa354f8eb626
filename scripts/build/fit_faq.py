"""Fit the FAQ's verifier on both faq-training folders. It needs the extra `torch`, and three minutes of one core."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from cdbow import Normalizer
from cdbow.answering.default_model import PATH, VERSION, Model, model_of
from cdbow.answering.faq import corpus_of
from cdbow.answering.messages import bags_of
from cdbow.faq.evidence import Comparison, Evidence
from cdbow.faq.index import Index, Texts, embed
from cdbow.faq.matcher import Matcher
from cdbow.faq.passages import Passage, Reader
from cdbow.faq.shortlist import shortlist
from cdbow.model.encoder import WIDTH, Encoder, unit
from cdbow.model.format import save_part
from cdbow.model.lexicon import Lexicon
from cdbow.text import unwrap
from scripts.build.faq_lessons import Lesson, Question, lessons_of
from scripts.build.faq_sets import FaqSet, data_folder, read_sets
from scripts.build.faq_verifier import fit_verifier

OUR_FAQS = Path(__file__).parents[2] / "corpora/faq-training"  # model-written, and invented: no medical advice
AXES = 160  # of the 384; they hold over four fifths of the words' variance


class Remembering(Reader):
    """The lessons hold each text many times."""

    def __init__(self, centre: np.ndarray, axes: np.ndarray) -> None:
        super().__init__(Encoder.default(), centre, axes)
        self._known: dict[str, Passage] = {}

    def read(self, texts: Sequence[str], keep_end: bool = False) -> list[Passage]:
        new = [text for text in dict.fromkeys(texts) if text not in self._known]
        self._known.update(zip(new, super().read(new, keep_end), strict=True))
        return [self._known[text] for text in texts]


def principal_axes(sets: Sequence[FaqSet]) -> dict[str, np.ndarray]:
    texts = [text for entries, _ in sets for entry in entries for text in (*entry.wordings[:4], entry.answer) if text]
    reader = Reader(Encoder.default(), np.zeros(WIDTH), np.eye(WIDTH))
    vectors = np.vstack([passage.vectors for passage in reader.read_wide(texts)])
    offsets = unit(vectors - vectors.mean(axis=0))
    return {"centre": vectors.mean(axis=0), "axes": np.linalg.eigh(offsets.T @ offsets)[1][:, ::-1][:, :AXES].copy()}


def normalized(labelled: FaqSet) -> Lesson:
    entries, queries = labelled
    places, knows = {entry.id: place for place, entry in enumerate(entries)}, Lexicon.default().ids.__contains__
    analyses = Normalizer(corpus=corpus_of(entries)).pipe(query.text for query in queries)
    questions = [
        Question(unwrap(analysis.normalized), bags_of(analysis, knows), frozenset(places[id] for id in ids), kind)
        for analysis, (_, ids, kind) in zip(analyses, queries, strict=True)
    ]
    return Lesson([entry.wordings for entry in entries], [entry.answer or "" for entry in entries], questions)


def examples_of(lesson: Lesson, model: Model) -> Iterator[tuple[Evidence, np.ndarray]]:
    texts = Texts(lesson.wordings, lesson.answers, model.language)
    matcher = Matcher(Index(texts, embed(texts.plain, model.reader)), model.reader, model.verifier)
    queries = matcher.read([q.text for q in lesson.questions], [q.bags for q in lesson.questions])
    for question, query in zip(lesson.questions, queries, strict=True):
        if query:
            found = shortlist(matcher.index, query)
            _, places = matcher.unverified(found)
            right = np.array([entry in question.right for entry in found.entries[places].tolist()])
            yield Comparison(matcher.index, query, found, places).evidence(), right


def main() -> None:
    sets = read_sets(data_folder(__doc__) / "faq-training")
    projection = principal_axes(list(sets.values()))
    sets |= read_sets(OUR_FAQS)
    model = model_of(projection)._replace(reader=Remembering(**projection))
    lessons = lessons_of({name: normalized(labelled) for name, labelled in sets.items()})
    examples = [example for lesson in lessons for example in examples_of(lesson, model)]
    save_part(PATH, "faq-verifier", VERSION, {}, projection | fit_verifier(examples))
    print(f"{PATH}: fitted on {len(examples):,} messages")


if __name__ == "__main__":
    main()
