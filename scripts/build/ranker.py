"""Build a style's two parts of the default model: what is counted in the training pairs, and the ranker's weights."""

import argparse
from pathlib import Path

import wordfreq

from cdbow.model.dictionaries import Dictionaries
from cdbow.model.format import DEFAULT_MODEL, save_part
from cdbow.model.lexicon import Fact, Lexicon
from cdbow.ranking.knowledge import RANKER_VERSION
from cdbow.ranking.temper import TEMPERS
from cdbow.training.fitting import Recipe
from cdbow.training.ranker import Course, fit_ranker
from scripts.build.courses import RealPairs, damaged_courses
from scripts.build.lexicon import LANGUAGES, reddit_facts
from scripts.build.lssvm import fit_lssvm

RECIPES = {
    "word": Recipe((64, 32), 2500, jitter=0.3, decay=0.4),
    "rank": Recipe((128, 32), 1800, batch=768, decay=1.3, jitter=0.5),
    "rerank": Recipe((64, 32), 800),
}


def rare_names() -> list[str]:
    shares, known, slang = reddit_facts()[Fact.TITLE_SHARE], Lexicon.default().ids, Dictionaries.default().slang
    return sorted(
        w
        for w, share in shares.items()
        if share > 0.85 and w.isalpha() and len(w) > 2 and w not in known and w not in slang
    )


def gather_courses(data: Path, pairs: RealPairs, style: str) -> list[Course]:
    courses = list(pairs.courses(style))
    if style == "message":
        languages = {language: wordfreq.get_frequency_dict(language, "small") for language in LANGUAGES}
        keep = Dictionaries.default().keep
        languages["romanized"] = {word: 1.0 for word, kind in keep.items() if kind == "foreign"}
        courses += damaged_courses(data, pairs, rare_names(), languages)
    return courses


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("style", choices=list(TEMPERS))
    parser.add_argument("--data", type=Path, default=Path("../shared/data"))
    arguments = parser.parse_args()
    style, pairs = arguments.style, RealPairs(arguments.data)
    courses = gather_courses(arguments.data, pairs, style)
    weights = fit_ranker(courses, style, RECIPES)
    weights |= fit_lssvm(courses, style, weights)
    pairs.lessons(style).save(DEFAULT_MODEL / f"{style}-pairs.cdbow", indexed=True)
    save_part(DEFAULT_MODEL / f"{style}-ranker.cdbow", "ranker", RANKER_VERSION, {}, weights)


if __name__ == "__main__":
    main()
