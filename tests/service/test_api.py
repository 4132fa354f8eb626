import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import asdict

import pytest

import cdbow

TEXTS = ["c u 2moro, thx", "", " \n", "😀 wher is my parcl? <b>", "half an emoji \ud83d pls", "nul \x00 i h8 it"]
ROUTES = ["/v1/normalize", "/v1/sentiment", "/v1/faq", "/v1/lm"]
KEY = {"Authorization": "Bearer open-sesame"}


def plain(result):
    return json.loads(json.dumps(asdict(result)))


def test_normalize_returns_the_analysis(server):
    expected = [cdbow.Normalizer().analyze(text).to_dict() for text in TEXTS]
    assert expected[0]["normalized"] == "see you tomorrow, thanks"
    assert [server.post("/v1/normalize", {"text": text}).json() for text in TEXTS] == expected


def test_tokens_can_be_left_out(server):
    reply = server.post("/v1/normalize", {"text": "pls call", "tokens": False})
    assert reply.json() == {"text": "pls call", "normalized": "please call"}


def test_sentiment_returns_what_the_library_does(server):
    expected = [plain(cdbow.score_sentiment(text)) for text in TEXTS]
    assert [server.post("/v1/sentiment", {"text": text}).json() for text in TEXTS] == expected


def test_a_request_chooses_the_scorer_or_else_the_server_does(start_server):
    text = "hello, it never came. thanks"
    with start_server("--scorer", "lexicon") as server:
        for field, method in (({}, "lexicon"), ({"method": "contextual"}, "contextual")):
            reply = server.post("/v1/sentiment", {"text": text, **field}).json()
            assert reply == plain(cdbow.score_sentiment(text, method=method))
        assert server.post("/v1/sentiment", {"text": text, "method": "vader"}).status_code == 422


def test_faq_returns_what_the_library_does(server, faq_file):
    faq = cdbow.FAQ.from_file(faq_file)
    replies = [server.post("/v1/faq", {"text": text, "top": 2}).json() for text in TEXTS]
    assert replies == [plain(faq.ask(text, top=2)) for text in TEXTS]
    assert replies[3]["match"]["id"] == "parcel"


@pytest.mark.parametrize("boundaries", [True, False])
def test_lm_sums_to_the_librarys_logprob(server, boundaries):
    texts = [*TEXTS, "Where is it? Over there."]
    results = server.post("/v1/lm", {"texts": texts, "boundaries": boundaries}).json()["results"]
    expected = cdbow.LanguageModel.default().logprob(texts, boundaries=boundaries)
    assert [result["logprob"] for result in results] == pytest.approx(expected)
    assert [sum(word["logprob"] for word in result["words"]) for result in results] == pytest.approx(expected)
    words = "where is it </s> over there </s>" if boundaries else "where is it over there"
    assert [word["word"] for word in results[-1]["words"]] == words.split()


def test_the_lm_option_chooses_the_model(keyed_server, own_lm):
    result = keyed_server.post("/v1/lm", {"text": "the blorp is purple"}, headers=KEY).json()
    assert result["logprob"] == pytest.approx(cdbow.LanguageModel.load(own_lm).logprob("the blorp is purple"))
    assert [word["order"] for word in result["words"]][:4] == [2, 3, 3, 0]


def test_the_normalizers_options_apply(keyed_server):
    result = keyed_server.post("/v1/normalize", {"text": "thx, pls call gr8 zq"}, headers=KEY).json()
    assert result["normalized"] == "thx, please call gr8 zebra quota"


@pytest.mark.parametrize("route", ROUTES)
def test_a_batch_is_its_texts_in_order(server, route):
    alone = [server.post(route, {"text": text}).json() for text in TEXTS]
    assert server.post(route, {"texts": TEXTS}).json() == {"results": alone}
    assert server.post(route, {"texts": TEXTS * 25}).json() == {"results": alone * 25}  # streamed in slices
    assert server.post(route, {"texts": []}).json() == {"results": []}


def test_clients_at_once_get_their_own_replies(server):
    def ask(number):
        return server.post("/v1/normalize", {"text": f"pls call #{number}"}).json()["normalized"]

    with ThreadPoolExecutor(32) as pool:
        assert list(pool.map(ask, range(96))) == [f"please call #{number}" for number in range(96)]


def test_the_threshold_decides_what_matches(server, start_server, faq_file):
    question = {"text": "giraffes juggle volcanoes"}
    assert server.post("/v1/faq", question).json()["match"] is None
    with start_server("--faq", faq_file, "--threshold", 0) as eager:
        assert eager.post("/v1/faq", question).json()["match"]


def test_a_server_without_an_faq_says_so(keyed_server):
    reply = keyed_server.post("/v1/faq", {"text": "hi"}, headers=KEY)
    assert reply.status_code == 404 and "--faq" in reply.json()["detail"]


def test_health(server, keyed_server):
    assert server.get("/healthz").json() == {"status": "ok", "version": cdbow.__version__, "faq": True, "sms": False}
    assert keyed_server.get("/healthz").json()["faq"] is False
    assert server.request("HEAD", "/healthz").status_code == 200


def test_openapi_describes_the_real_replies(server, keyed_server):
    document = server.get("/openapi.json").json()
    assert set(document["paths"]) == {*ROUTES, "/healthz"}
    for route, name in zip(ROUTES, ["Analysis", "Sentiment", "Reply", "TextScore"], strict=True):
        assert f'/{name}"' in json.dumps(document["paths"][route]["post"]["responses"]["200"])
        assert set(document["components"]["schemas"][name]["properties"]) == set(
            server.post(route, {"text": "hi"}).json()
        )
    assert "securitySchemes" not in document["components"]
    assert keyed_server.get("/openapi.json").json()["paths"]["/v1/lm"]["post"]["security"] == [{"HTTPBearer": []}]
