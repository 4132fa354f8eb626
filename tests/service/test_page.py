import csv
import re

import pytest

import cdbow

SHOP = ["pls send my vchr today", "is the vchr valid, thx", "i love it, gr8 work", "=1+1 <img src=x> pls help"]


@pytest.fixture
def expect(browser):
    from playwright.sync_api import expect

    return expect


@pytest.fixture
def page(open_page, server, expect):
    page = open_page(server)
    expect(page.locator("#normalized .changed").first).to_be_visible()
    return page


@pytest.fixture
def enter(expect):
    def enter(page, text):
        page.get_by_label("Message").fill(text)
        expect(page.locator("#normalized")).to_have_text(re.compile(f"^{re.escape(cdbow.normalize(text))}$"))

    return enter


def test_it_opens_on_a_worked_example(page, expect):
    expect(page.locator("#bag tbody tr").nth(1)).to_be_visible()
    expect(page.locator("#sentiment strong")).to_be_visible()
    page.get_by_role("button", name="tha cntry").click()
    expect(page.locator("#normalized")).to_contain_text("country known")


def test_changes_are_marked_with_sentiment_and_answer_beside_them(page, enter, expect):
    enter(page, "😀😀  luv it, thx!\nwher is my parcel")
    expect(page.locator("#normalized .changed")).to_have_text(["love", "thanks", "where"])
    expect(page.locator("#sentiment strong")).to_have_text("positive")
    expect(page.locator("#faq")).to_contain_text("Where is my parcel?")


def test_a_words_bag_has_a_bar_for_each_kind_of_evidence(page, enter, expect):
    text = "the cntry is gr8"
    bag = cdbow.Normalizer().analyze(text).tokens[1].candidates
    enter(page, text)
    page.get_by_role("button", name="country, typed as cntry").click()
    expect(page.locator("#bag-title")).to_have_text("Bag of cntry")
    for name in ("similarity", "frequency", "sound", "context"):
        track = page.locator(f"#bag .{name} .bar").first
        share = track.locator("span").evaluate("fill => fill.offsetWidth") / track.bounding_box()["width"]
        assert share == pytest.approx(getattr(bag[0], name), abs=0.03)


def test_a_long_bag_opens_on_request(page, enter, expect):
    text = "th bg rd ct st n th mt"
    sizes = [len(token.candidates) for token in cdbow.Normalizer().analyze(text).tokens]
    enter(page, text)
    page.locator("#normalized button").nth(sizes.index(max(sizes))).click()
    expect(page.locator("#bag tbody tr")).to_have_count(5)
    page.get_by_role("button", name="Show all").click()
    expect(page.locator("#bag tbody tr")).to_have_count(max(sizes))


def test_copying_takes_the_normalized_text_alone(page, enter):
    enter(page, "thx, pls call")
    copied = page.locator("#normalized").evaluate(
        "text => (getSelection().selectAllChildren(text), `${getSelection()}`)"
    )
    assert copied == "thanks, please call"


def test_merged_words_show_what_was_typed(open_page, start_server, tmp_path, expect):
    (tmp_path / "rules.txt").write_text("help desk -> helpdesk\n")
    with start_server("--mappings", tmp_path / "rules.txt") as server:
        page = open_page(server)
        page.get_by_label("Message").fill("the help desk is shut")
        expect(page.locator("#normalized")).to_have_text("the helpdesk is shut")
        expect(page.locator("#bag-title")).to_have_text("Bag of help desk")
    page.get_by_label("Message").fill("anyone there?")
    expect(page.get_by_role("alert")).to_have_text("The server cannot be reached.")
    expect(page.locator("#normalized")).to_be_empty()


def test_markup_stays_text(page, enter, expect):
    enter(page, '<img src=x onerror="window.ran=1"> <b>pls</b> &amp; <script>window.ran=1</script>')
    page.locator("#normalized button").first.click()
    expect(page.locator("#bag-title")).to_contain_text("<img")
    assert page.locator("main :is(img, b, script)").count() == 0
    enter(page, "what r ur opening hours")
    expect(page.locator("#faq .answer")).to_contain_text("<img")
    assert page.locator("main img").count() == 0 and page.evaluate("window.ran") is None


def test_it_works_by_keyboard_alone(page, expect):
    for key in ("Tab", "Tab", "ControlOrMeta+a"):
        page.keyboard.press(key)
    page.keyboard.type("pls call 2moro")
    expect(page.locator("#normalized")).to_have_text("please call tomorrow")
    for _ in range(1 + page.locator("#examples button").count()):
        page.keyboard.press("Tab")
    for key, typed in [("Home", "pls"), ("ArrowLeft", "pls"), ("ArrowRight", "call"), ("End", "2moro")]:
        page.keyboard.press(key)
        expect(page.locator("#bag-title")).to_have_text(f"Bag of {typed}")
        expect(page.locator("#normalized [aria-pressed=true]")).to_be_focused()


def test_it_fits_a_phone(open_page, server, enter, expect):
    page = open_page(server, viewport={"width": 320, "height": 640}, is_mobile=True, has_touch=True)
    enter(page, "pls see https://example.com/" + "x" * 200)
    for word in page.locator("#normalized button").all():
        word.tap()
        expect(word).to_have_attribute("aria-pressed", "true")
        assert page.evaluate("document.documentElement.scrollWidth") <= 320


def test_a_slow_reply_does_not_replace_a_newer_one(page, enter):
    held = []
    page.route("**/v1/normalize", lambda route: held.append(route), times=1)
    with page.expect_request("**/v1/normalize") as slow:
        page.get_by_label("Message").fill("the old one")
    with page.expect_event("requestfailed", lambda request: request == slow.value):
        enter(page, "the new one pls")


def test_an_empty_message_clears_the_page(page, expect):
    page.get_by_label("Message").fill("")
    for part in ("#normalized", "#sentiment", "#faq", "#fault"):
        expect(page.locator(part)).to_be_empty()
    expect(page.locator("#bag")).to_be_hidden()


def test_it_asks_for_the_key_and_does_without_an_faq(open_page, keyed_server, expect):
    page = open_page(keyed_server)
    expect(page.get_by_role("alert")).to_contain_text("needs its API key")
    page.get_by_label("API key").fill("wrong")
    expect(page.get_by_role("alert")).to_have_text("That key is wrong.")
    page.get_by_label("API key").fill("open-sesame")
    expect(page.locator("#faq")).to_contain_text("--faq FILE")
    expect(page.locator("#fault")).to_be_empty()


def test_the_copy_button(open_page, server, enter, expect):
    page = open_page(server, permissions=["clipboard-read", "clipboard-write"])
    enter(page, "thx,\npls call")
    page.get_by_role("button", name="Copy").click()
    expect(page.locator("#copy")).to_have_text("Copied")
    assert page.evaluate("navigator.clipboard.readText()") == "thanks,\nplease call"


def test_each_column_of_the_bag_is_explained(page):
    assert page.locator("#glossary dt").all_inner_texts() == page.locator("#bag thead th").all_inner_texts()[1:]


def test_on_a_phone_the_answer_follows_the_message(page):
    page.set_viewport_size({"width": 360, "height": 640})
    parts = ["#message", "#faq", "#normalized", "#bag", "#sentiment"]
    assert sorted(parts, key=lambda part: page.locator(part).bounding_box()["y"]) == parts


def download(page, button):
    with page.expect_download(timeout=120_000) as started:
        page.get_by_role("button", name=button).click()
    with open(started.value.path(), newline="", encoding="utf-8-sig") as file:
        return started.value, list(csv.DictReader(file))


def test_from_an_upload_through_a_correction_to_the_downloaded_files(page, tmp_path, expect):
    with (tmp_path / "shop.csv").open("w", newline="") as file:
        csv.writer(file).writerows([("id", "text"), *enumerate(SHOP)])
    page.get_by_role("tab", name="Review a file").click()
    with page.expect_file_chooser() as chooser:
        page.get_by_text("Drop a file here").click()
    chooser.value.set_files(tmp_path / "shop.csv")
    expect(page.get_by_role("progressbar")).to_be_visible()
    expect(page.locator("#file-facts")).to_contain_text("4 messages", timeout=120_000)
    expect(page.locator("#mood")).to_contain_text("% positive")
    expect(page.locator("#rows")).to_contain_text("voucher")

    page.get_by_label("The right words for vchr").fill("gift card")
    page.get_by_label("Find a word").fill("thx")
    page.get_by_role("button", name="Keep").click()
    page.get_by_label("Find a word").fill("")
    expect(page.get_by_label("The right words for vchr")).to_have_value("gift card")
    page.get_by_label("The right words for gr8").fill("yes")
    expect(page.locator("#decided")).to_have_text("3 decisions")

    clean, rows = download(page, "Download clean file")
    assert clean.suggested_filename == "shop-clean.csv" and [row["id"] for row in rows] == ["0", "1", "2", "3"]
    corrected = ["please send my gift card today", "is the gift card valid, thx", "i love it, yes work"]
    assert [row["normalized"] for row in rows[:3]] == corrected

    review, rows = download(page, "Download review")
    assert list(rows[0]) == ["typed", "reading", "count", "confidence", "example", "decision"]
    review.save_as(tmp_path / review.suggested_filename)
    normalizer = cdbow.Normalizer(review=tmp_path / "shop-review.csv")
    assert [normalizer.normalize(text) for text in SHOP[:3]] == corrected


def drop(page, name, text):
    script = (
        "([name, text]) => { const data = new DataTransfer(); data.items.add(new File([text], name)); return data }"
    )
    page.dispatch_event("h1", "drop", {"dataTransfer": page.evaluate_handle(script, [name, text])})


def test_a_dropped_file_with_an_unclear_column_on_a_phone(page, expect):
    page.set_viewport_size({"width": 320, "height": 640})
    drop(page, "odd.csv", f"first,second\nhello there,{SHOP[3]}\nsee you,thx {'x' * 100}\n")
    expect(page.get_by_role("alert")).to_contain_text("choose the text column", timeout=120_000)
    page.get_by_label("Text column").select_option("second")
    expect(page.locator("#rows")).to_contain_text("<img src=x>", timeout=120_000)
    assert page.locator("main img").count() == 0 and page.evaluate("document.documentElement.scrollWidth") <= 320
    assert f"'{SHOP[3]}" in [row["example"] for row in download(page, "Download review")[1]]


def test_the_size_limit_is_stated_and_checked_before_sending(page, tmp_path, expect):
    from cdbow.app.service.guard import MAX_FILE_BYTES

    with (tmp_path / "big.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    page.get_by_role("tab", name="Review a file").click()
    expect(page.locator("#source")).to_contain_text(f"Up to {MAX_FILE_BYTES // 10**6} MB")
    page.locator("#chooser").set_input_files(tmp_path / "big.csv")
    expect(page.get_by_role("alert")).to_contain_text(f"big.csv is over the limit of {MAX_FILE_BYTES // 10**6} MB")
