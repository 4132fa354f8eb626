"""Build the query segmenter: hashed counts of a query log, and weights fitted on voted segmentations."""

import argparse
from pathlib import Path

from cdbow.queries.phrases import SEGMENTER
from scripts.build.segmenter_fitting import count_log, fit_segmenter, read_query_log, read_voted


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=Path("../shared/data"), help="holds queries/ and segments/")
    data = parser.parse_args().data
    segmenter = fit_segmenter(count_log(read_query_log(data)), read_voted(data / "segments/qsec.train.tsv"))
    segmenter.save(SEGMENTER)
    print(f"wrote {SEGMENTER.name}: {len(segmenter.log.keys):,} counts and {len(segmenter.weights)} weights")


if __name__ == "__main__":
    main()
