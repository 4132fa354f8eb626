"""Time and memory of an FAQ on the FIRE questions and on ten times as many, beside character TF-IDF. For Linux."""

import os
import random
import resource
import statistics
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from sklearn.feature_extraction.text import TfidfVectorizer

from cdbow import FAQ
from scripts.build.faq_sets import data_folder, read_set

Ask = Callable[[str], object]


def index_with_cdbow(questions: list[str]) -> Ask:
    return FAQ(questions).ask


def index_with_tfidf(questions: list[str]) -> Ask:
    vectorizer = TfidfVectorizer(analyzer="char_wb", ngram_range=(3, 5), sublinear_tf=True)
    postings = vectorizer.fit_transform(questions).T.tocsr()
    return lambda text: (vectorizer.transform([text]) @ postings).toarray().argmax()


def multiply(questions: list[str], times: int) -> list[str]:
    """Each copy of a question has a word replaced by another of the FAQ's; one copy in five gains a new word too."""
    rng, words, copies = random.Random(0), " ".join(questions).split(), []
    for question in questions * (times - 1):
        copy = question.split()
        copy[rng.randrange(len(copy))] = rng.choice(words)
        if rng.random() < 0.2:
            copy.append(rng.choice(words)[:4] + rng.choice(words)[-4:])
        copies.append(" ".join(copy))
    return questions + copies


def measure(index: Callable[[list[str]], Ask], questions: list[str], queries: list[str]) -> str:
    start = time.process_time()
    ask = index(questions)
    indexing, times = time.process_time() - start, []
    for query in queries:
        start = time.process_time()
        ask(query)
        times.append(1000 * (time.process_time() - start))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    return f"{indexing:.1f} | {statistics.median(times):.1f} | {statistics.quantiles(times, n=20)[-1]:.1f} | {peak:.0f}"


def main() -> None:
    entries, labelled = read_set(data_folder(__doc__) / "faq/fire")
    os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"  # for the fresh processes
    print("| System | Entries | Indexing, s | Median query, ms | 95th percentile, ms | Peak MB |")
    print("|---|---|---|---|---|---|")
    for name, index in (("cdbow", index_with_cdbow), ("Character TF-IDF", index_with_tfidf)):
        for times in (1, 10):
            questions = multiply([entry.wordings[0] for entry in entries], times)
            with ProcessPoolExecutor(1, get_context("spawn")) as fresh_process:
                figures = fresh_process.submit(measure, index, questions, [text for text, _ in labelled]).result()
            print(f"| {name} | {len(questions):,} | {figures} |", flush=True)


if __name__ == "__main__":
    main()
