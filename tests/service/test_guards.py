import http.client
import json
from contextlib import closing

import pytest

JSON = {"Content-Type": "application/json"}
LIMIT = 2_000_000


@pytest.mark.parametrize(
    ("body", "status", "cause"),
    [
        (b"", 422, 'either "text" or "texts"'),
        (b"{}", 422, 'either "text" or "texts"'),
        (b'["hi"]', 422, 'either "text" or "texts"'),
        (b'{"text": null}', 422, 'either "text" or "texts"'),
        (b'{"text": "a", "texts": ["b"]}', 422, 'either "text" or "texts"'),
        (b'{"text": "hi"', 422, "not JSON"),
        (b'{"text": 5}', 422, "text: Input should be a valid string"),
        (b'{"text": NaN}', 422, "text: Input should be a valid string"),
        (b'{"texts": "hi"}', 422, "texts: Input should be a valid list"),
        (b'{"texts": ["a", null]}', 422, "texts[1]: "),
        (b'{"texts": [1, 2, 3, 4, 5]}', 422, "and 2 more"),
        (b'{"txet": "hi"}', 422, "txet: "),
        (b'{"text": "hi", "\\ud83d": 1}', 422, ""),
        (b'{"text": "hi", "top": 0}', 422, "top: "),
        pytest.param(json.dumps({"texts": ["a"] * 1001}), 422, "at most 1,000 texts; this one has 1,001", id="many"),
        pytest.param(json.dumps({"texts": ["a", "a" * 100_001]}), 422, "texts[1]: a message holds at most", id="long"),
        pytest.param(json.dumps(dict.fromkeys(range(21))), 422, 'either "text" or "texts"', id="fields"),
        (b'{"text": "\xff"}', 400, "parsing"),
        pytest.param(b"[" * 100_000, 400, "parsing", id="deep"),
    ],
)
def test_malformed_input_gets_a_short_clear_refusal(server, body, status, cause):
    reply = server.post("/v1/faq", data=body, headers=JSON)
    assert reply.status_code == status
    assert cause in reply.json()["detail"] and len(reply.content) < 300


@pytest.mark.parametrize("headers", [{}, {"Content-Type": "application/x-www-form-urlencoded"}])
def test_json_must_be_declared(server, headers):
    reply = server.post("/v1/normalize", data=b'{"text": "hi"}', headers=headers)
    assert reply.status_code == 415 and "Content-Type" in reply.json()["detail"]


def test_the_limits_themselves_are_allowed(server):
    body = json.dumps({"texts": ["u"] * 1000, "tokens": False}).ljust(LIMIT).encode()
    assert len(server.post("/v1/normalize", data=body, headers=JSON).json()["results"]) == 1000
    assert server.post("/v1/normalize", data=iter([body]), headers=JSON).status_code == 200
    assert server.post("/v1/normalize", data=body + b" ", headers=JSON).status_code == 413


def begin_post(server, headers):
    connection = http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)
    connection.putrequest("POST", "/v1/normalize")
    for name, value in (JSON | headers).items():
        connection.putheader(name, value)
    connection.endheaders()
    return closing(connection)


def test_a_big_body_is_refused_before_it_is_sent(server):
    with begin_post(server, {"Content-Length": str(LIMIT + 1)}) as connection:
        reply = connection.getresponse()
        assert reply.status == 413 and "2,000,000 bytes" in json.load(reply)["detail"]


def test_a_client_that_sends_it_all_first_still_sees_the_refusal(server):
    with begin_post(server, {"Content-Length": str(5 * LIMIT), "Connection": "close"}) as connection:
        connection.send(b" " * 5 * LIMIT)
        assert connection.getresponse().status == 413


def test_a_chunked_body_is_refused_before_it_ends(server):
    with begin_post(server, {"Transfer-Encoding": "chunked"}) as connection:
        for size in [100_000] * 20 + [1]:
            connection.send(b"%x\r\n%s\r\n" % (size, b" " * size))
        reply = connection.getresponse()
        assert reply.status == 413 and "2,000,000 bytes" in json.load(reply)["detail"]


@pytest.mark.parametrize("header", [None, "Bearer", "Bearer open-sesam", "Basic open-sesame", "Bearer \xe9"])
@pytest.mark.parametrize("route", ["/v1/normalize", "/v1/sentiment", "/v1/faq", "/v1/lm"])
def test_a_wrong_key_is_refused(keyed_server, route, header):
    reply = keyed_server.post(route, {"text": "hi"}, headers={"Authorization": header})
    assert (reply.status_code, reply.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_the_key_is_checked_before_the_body_is_sent(keyed_server):
    with begin_post(keyed_server, {"Content-Length": "100"}) as connection:
        assert connection.getresponse().status == 401


def test_the_scheme_may_be_in_any_case(keyed_server):
    assert keyed_server.post("/v1/lm", {"text": "hi"}, headers={"Authorization": "bearer open-sesame"}).ok


def test_the_page_may_load_nothing_from_elsewhere(server):
    assert "default-src 'self'" in server.get("/").headers["Content-Security-Policy"]
    assert server.get("/docs").status_code == 404
