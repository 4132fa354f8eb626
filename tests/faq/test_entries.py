import json

import openpyxl
import pandas
import pytest

from cdbow.answering.entries import Entry, gather, rows_of
from cdbow.errors import InputError
from cdbow.io.faq_files import read_faq

PAY, SHIP = "Can I pay cash?", "Do you ship abroad?"
ENTRIES = [Entry("1", [PAY], "No"), Entry("2", [SHIP], "Yes, café too.")]
PAIRS = [(PAY, "No"), (SHIP, "Yes, café too.")]
RECORDS = [{"Question": question, "ANSWER": answer} for question, answer in PAIRS]
INTENTS = [{"tag": "x", "patterns": [question], "responses": [answer, "Or so."]} for question, answer in PAIRS]


@pytest.mark.parametrize(
    "entries",
    [
        PAIRS,
        iter(PAIRS),
        dict(PAIRS),
        RECORDS,
        [(1, *PAIRS[0]), (2.0, *PAIRS[1])],
        dict(enumerate(RECORDS, 1)),
        {"q": [PAY, SHIP], "a": ["No", "Yes, café too."]},
        pandas.DataFrame([*RECORDS, {}]),
        pandas.DataFrame(RECORDS).itertuples(),
    ],
)
def test_shapes_in_python(entries):
    assert gather(rows_of(entries), "entries") == ENTRIES


@pytest.mark.parametrize(
    "keys",
    [
        ("Title", PAY),
        ("Text", "Parking"),
        ("FAQ", "Text"),
        ("text", "parking"),
        ("Question", "Fees"),
        ("Text", "Reply", "Fees"),
    ],
)
def test_a_question_may_be_called_like_a_column(write, keys):
    answers = {key: f"On {key}." for key in keys}
    expected = [Entry(str(number), [key], answers[key]) for number, key in enumerate(keys, 1)]
    assert gather(rows_of(answers), "entries") == gather(rows_of({"General": answers}), "entries") == expected
    assert read_faq(write("a.json", json.dumps(answers))) == expected
    assert read_faq(write("a.json", json.dumps({key: [answers[key]] for key in keys}))) == expected


@pytest.mark.parametrize(
    "record", [{"title": PAY, "body": "No", "updated": "May"}, {"Question": PAY, "Answer": "No", "Last edit": "May"}]
)
def test_a_record_may_have_other_fields(record):
    assert gather(rows_of(record), "entries") == gather(rows_of({"1": record}), "entries") == ENTRIES[:1]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f"id,question,answer,Triggers\n1,{PAY},No,coins| bank  notes |\n1,{PAY},,coins\n"),
        ("a.json", json.dumps([{"q": PAY, "a": "No", "triggers": ["coins", "bank notes"]}])),
        ("a.yaml", f"{PAY}:\n  answer: No\n  triggers: coins | bank notes\n"),
        ("a.md", f"## {PAY}\nTriggers: coins | bank notes\n\nNo\n"),
        ("a.txt", f"Q: {PAY}\nA: No\nTriggers: coins | bank notes\n"),
    ],
)
def test_triggers_in_files(write, name, text):
    assert read_faq(write(name, text)) == [Entry("1", [PAY], "No", ("coins", "bank notes"))]


NLU = """nlu:
- intent: faq/pay
  examples: |
    - can I pay [cash](method)
    - :)
- synonym: cash
  examples: |
    - coins
- intent: ship
  examples:
  - text: 'ship to [Peru]{"entity": "country"}'
"""
DOMAIN = "responses:\n  utter_faq/pay:\n  - text: No\n  - text: Never\n  utter_abroad:\n  - text: Yes\n"
RULES = "rules:\n- rule: shipping\n  steps:\n  - intent: ship\n  - action: utter_abroad\n"


def test_rasa_with_its_responses_within_or_beside(write, tmp_path):
    expected = [Entry("faq/pay", ["can I pay cash"], "No"), Entry("ship", ["ship to Peru"], "Yes")]
    assert read_faq(write("all.yml", NLU + DOMAIN + RULES)) == expected
    (tmp_path / "data").mkdir()
    with pytest.warns(match="no answers"):
        assert [entry.answer for entry in read_faq(write("data/nlu.yml", NLU))] == [None, None]
    write("domain.yml", DOMAIN)
    write("data/rules.yml", RULES)
    assert read_faq(tmp_path / "data/nlu.yml") == expected


def test_bold_type_within_an_answer_stays_there(write):
    answer = "**No.**\n\n**Note:** cards only."
    assert read_faq(write("a.md", f"**{PAY}**\n\n{answer}\n")) == [Entry("1", [PAY], answer)]
    assert read_faq(write("a.md", f"## {PAY}\nNo\n\n**Why?** Theft.\n"))[0].answer == "No\n\n**Why?** Theft."


def test_a_number_never_takes_a_given_id():
    assert [entry.id for entry in gather(rows_of([PAY, ("1", SHIP, "Yes")]), "entries")] == ["1-1", "1"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f'question,answer\n{PAY},No\n\nquestion,answer\n{SHIP},"Yes, café too."\n'),
        ("a.csv", f"Our FAQ\n\nTopic;Response;QUESTION\nx;No;{PAY}\nx;Yes, café too.;{SHIP}\n"),
        ("a.csv", f'Question #,Question,Answer\n8,{PAY},No\n9,{SHIP},"Yes, café too."\n'),
        ("a.tsv", f"FAQ ID\tQ\tA\n1\t{PAY}\tNo\n2\t{SHIP}\tYes, café too.\n"),
        ("a.json", json.dumps(RECORDS)),
        ("a.json", json.dumps(PAIRS)),
        ("a.json", json.dumps(dict(PAIRS))),
        ("a.json", json.dumps({"title": "Help", "faqs": RECORDS})),
        ("a.json", json.dumps({"sections": [{"title": "Shop", "questions": [record]} for record in RECORDS]})),
        ("a.jsonl", "\n".join(map(json.dumps, RECORDS))),
        ("a.yaml", f"- question: {PAY}\n  answer: No\n- question: {SHIP}\n  answer: |\n    Yes, café too.\n"),
        ("a.YML", f"{PAY}: No\n{SHIP}: Yes, café too.\n"),
        ("a.yaml", f"- {PAY}: No\n- {SHIP}: Yes, café too.\n"),
        ("a.yaml", f"Paying:\n  {PAY}: No\nShipping:\n  {SHIP}: Yes, café too.\n"),
        ("a.yaml", f"title: Help\nfaq:\n- {{q: '{PAY}', a: No}}\n- {{q: '{SHIP}', a: 'Yes, café too.'}}\n"),
        ("a.md", f"# Help\n\nWelcome.\n\n## Paying\n\n### {PAY}\n\nNo\n\n---\n\n## {SHIP} ##\nYes, café too.\n"),
        ("a.md", f"# Need help?\n\n## Paying\n\n**{PAY}**\nNo\n\n## Shipping\n\n__{SHIP}__\n\nYes, café too.\n"),
        ("a.md", f"- **{PAY}** No\n- **{SHIP}** Yes, café too.\n"),
        ("a.md", f"**Q:** {PAY}\n**A:** No\n\n---\n\n**Q: {SHIP}**\n\nA: Yes, café too.\n"),
        ("a.txt", f"Our FAQ\n\nQ: {PAY}\nA: No\n\nq: Do you ship\n  abroad?\na: Yes, café too.\n"),
        ("a.txt", f"Q1. {PAY}\nA1. No\nQuestion 2: {SHIP} Answer: Yes, café too.\n"),
        ("a.json", json.dumps({"intents": [*INTENTS, {"tag": "fallback", "patterns": [""], "responses": ["Eh?"]}]})),
        ("a.md", f"##\xa0{PAY}\nNo\n##{SHIP}\nYes, café too.\n"),
        ("a.md", f"---\ntitle: x\n---\n# Need help?\n## 1. **{PAY}**\n**A:** No\n\nQ: {SHIP}\n---\nYes, café too.\n"),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_formats(write, name, text, encoding):
    assert read_faq(write(name, text, encoding)) == ENTRIES


def test_a_workbook_with_merged_cells(tmp_path):
    book = openpyxl.Workbook()
    for row in [("Id", "Question", "Answer"), (7, PAY, 42), (None, "Cash?"), (8, SHIP)]:
        book.active.append(row)
    book.active.merge_cells("A2:A3")
    book.save(tmp_path / "a.xlsx")
    with pytest.warns(match="row 3.*another wording"):
        assert read_faq(tmp_path / "a.xlsx") == [Entry("7", [PAY, "Cash?"], "42"), Entry("8", [SHIP], None)]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.csv", f"id,question,answer\n007,{PAY},\n007,Cash?,No\n007,Cash?,No\n"),
        ("a.csv", f"id,question,Question 2,answer\n007,{PAY},Cash?,No\n"),
        ("a.csv", f'id,question,answer\n007,"{PAY}\nCash?",No\n'),
        ("a.json", json.dumps({"id": "007", "questions": [PAY, "Cash?"], "answer": "No"})),
        ("a.yaml", f"007:\n  question: {PAY}\n  alternatives: ['Cash?']\n  answer: No\n"),
        ("a.md", f"## {PAY} {{#007}}\n## Cash?\nNo\n"),
    ],
)
def test_several_wordings(write, name, text):
    assert read_faq(write(name, text)) == [Entry("007", [PAY, "Cash?"], "No")]


def test_a_markdown_answer_keeps_its_code_and_subheadings(write):
    answer = "Run:\n\n```sh\n# is this a comment?\n```\n\n### On Windows\n\nClick."
    entries = read_faq(write("a.md", f"## How do I install?\n{answer}\n## Licence\nMIT\n## Empty\n## {SHIP}\n"))
    assert entries == [
        Entry("1", ["How do I install?"], answer),
        Entry("2", ["Licence"], "MIT"),
        Entry("3", [SHIP], None),
    ]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        *[(f"a.{suffix}", "", "is empty") for suffix in ("csv", "xlsx", "json", "jsonl", "yaml", "md")],
        ("a.csv", "question,answer\n", "is empty"),
        ("a.csv", "id,frage,answer\n1,x,y\n", "row 1: no question column among 'id', 'frage', 'answer'"),
        ("a.csv", "id,question,answer\na,x,1\nb,y,2\na,z,3\n", "row 4: the id 'a' has a different answer at .*row 2"),
        ("a.csv", "question,answer\nx,1\n,2\n", "row 3: the question is empty"),
        ("a.csv", "question,answer\nx,Yes, we do\n", "row 2: 3 cells"),
        ("a.jsonl", '{"q": "x"}\n{"answer": "y"}\n', "line 2: no question column"),
        ("a.json", '[{"frage": "x", "antwort": "y"}]', "item 1: no question column"),
        ("a.json", '["y", {"q": "x", "a": {"b": 1}}]', "item 2: expected text"),
        ("a.json", "[1]", "item 1"),
        ("a.yaml", "- {id: a, q: x, a: 1}\n- {id: a, q: y, a: 2}\n", "line 2: the id 'a' has a different answer"),
        ("a.yaml", "Why?: 1\nWhy?: 2\n", "line 2: 'Why.' is given twice"),
        ("a.yaml", "- q: x\n  a: Note: this\n", "line 2: not valid YAML"),
        ("a.yaml", "&a [*a]", "nested too deeply"),
        ("a.md", "Just text.\n", "no headings"),
    ],
)
def test_faults_name_their_place(write, name, text, cause):
    with pytest.raises(InputError, match=cause):
        read_faq(write(name, text))
