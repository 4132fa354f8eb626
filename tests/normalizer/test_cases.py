"""Model-written messages with their right output, by kind."""

import functools
import json
from pathlib import Path

import pytest

import cdbow

CASES = [json.loads(line) for line in Path(__file__).with_name("cases.jsonl").read_text("utf-8").split("\n") if line]


@functools.cache
def normalizer(options):
    return cdbow.Normalizer(**json.loads(options))


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['kind']}: {case['text']}")
def test_case(case, request):
    if "known_fault" in case:
        request.applymarker(pytest.mark.xfail(reason=case["known_fault"], strict=True))
    assert normalizer(json.dumps(case.get("options", {}))).normalize(case["text"]) == case["expect"]
