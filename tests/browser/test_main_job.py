import pytest
from playwright.sync_api import expect

from tests.support import live_app
from tests.support.live_app import choose, go_to, settle, upload

TITLES = {
    "": "Start",
    "shapes": "Shapes",
    "bimodality": "Two peaks",
    "simulation": "Simulation",
    "data": "Data",
    "model": "Model",
    "checks": "Checks",
    "predict": "Predict",
    "report": "Report",
}
THETA, ALPHA = "Covariates for level (θ)", "Covariates for spread and shape (α)"


def expect_no_failure(page):
    expect(page.get_by_test_id("stException")).to_have_count(0)
    expect(page.get_by_test_id("stAlertContentError")).to_have_count(0)


def open_example(page):
    page.get_by_role("button", name="Open the Brasília example").click()
    expect(page.get_by_role("button", name="Open the Brasília example")).to_have_count(0)
    settle(page)


def test_from_upload_to_checks(visit, brasilia, reference_fits):
    expected = reference_fits["all_70_months"]
    page = visit("/data")
    upload(page, "station.csv", brasilia.to_csv(index=False).encode())
    go_to(page, "Model")
    choose(page, "Response", expected["response"])
    choose(page, THETA, *expected["theta"])
    choose(page, ALPHA, *expected["alpha"])

    rows = page.get_by_test_id("stTable").first.locator("tbody tr")
    expect(rows).to_have_count(7)
    settle(page)
    for place, row in enumerate(rows.all()):
        cells = [cell.replace("−", "-") for cell in row.locator("td").all_inner_texts()]
        shown = [float(number) for number in (cells[2], cells[3], *cells[4].split(" to "))]
        names = ("estimate", "std_error", "profile_lower", "profile_upper")
        assert shown == pytest.approx([expected[name][place] for name in names], rel=0.005)

    go_to(page, "Checks")
    for kind in ("quantile", "cox_snell", "u"):
        expect(page.locator(f".st-key-envelope-{kind} .js-fill")).to_have_count(2)
        expect(page.locator(f".st-key-envelope-{kind} .point")).to_have_count(70)
        expect(page.locator(f".st-key-residuals-{kind} .point")).to_have_count(70)
    page.locator(".st-key-envelope-quantile .point").last.hover(force=True)
    expect(page.locator(".hovertext")).to_contain_text("Row ")
    expect(page.locator(".hovertext")).to_contain_text(", 201")


@pytest.mark.parametrize("url", TITLES)
def test_every_page_opens_by_its_url_on_a_cold_server(visit, url):
    with live_app.serve() as cold:
        page = visit(f"/{url}", url=cold.url)
        expect(page).to_have_title(f"{TITLES[url]} · LBS Dashboard")
        expect_no_failure(page)
        if url in ("shapes", "bimodality", "simulation"):
            go_to(page, "Model")
        open_example(page)
        if url == "":
            expect(page.get_by_text("goes with 30% less evaporation")).to_be_visible()
        go_to(page, TITLES[url])
        expect_no_failure(page)


def test_a_reload_keeps_the_work_and_a_second_tab_starts_afresh(visit):
    page = visit("/model")
    open_example(page)
    choose(page, ALPHA, "humidity_pct")
    page.reload()
    expect(page.get_by_test_id("stTable").first.locator("tbody tr")).to_have_count(9)
    settle(page)
    second = page.context.new_page()
    second.goto(page.url)
    expect(second.get_by_text("There is no data yet")).to_be_visible()


def test_a_long_bootstrap_survives_a_page_change_and_can_be_stopped(visit):
    page = visit("/model")
    open_example(page)
    page.get_by_text("Advanced: intervals and links").click()
    choose(page, "Link for α", "Square root")
    choose(page, "Bootstrap replicates", "50,000")
    progress = page.get_by_text("Refitting 50,000 simulated samples")
    expect(progress).to_be_visible()
    go_to(page, "Start")
    go_to(page, "Model")
    expect(progress).to_contain_text("left")
    page.get_by_test_id("stMain").get_by_role("button", name="Stop").click()
    expect(page.get_by_text("Stopped at")).to_be_visible()
    expect(page.get_by_test_id("stTable").first).to_contain_text("humidity_pct")


def test_users_text_stays_text(visit, brasilia):
    names = ["<b>x</b>", "$a$ *b*", "%{y} a->b www.x.org :smile:", "=1+1 a\"b'c"]
    frame = brasilia[["evaporation_mm", "insolation_h", "humidity_pct"]].set_axis(names[:3], axis=1)
    frame[names[3]] = ["<i>dry</i>", "![w](e)"] * 35
    page = visit("/data")
    upload(page, "*a*.csv", frame.to_csv(index=False).encode())
    go_to(page, "Model")
    choose(page, "Response", names[0])
    choose(page, THETA, *names[1:])
    main = page.get_by_test_id("stMain")
    expect(main.get_by_role("heading", name="more or less <b>x</b>?")).to_be_visible()
    category = f"{names[3]}: <i>dry</i> vs ![w](e)"
    for name in (*names[1:3], category):
        expect(main.get_by_test_id("stTable").first).to_contain_text(name)
    for fragment in ("$a$ *b*", "%{y} a->b", "<i>dry</i>"):
        expect(main.locator(".st-key-effects-theta .yaxislayer-above")).to_contain_text(fragment)
    expect(main.locator("img, em, .katex:visible, a[href*='x.org']")).to_have_count(0)
    go_to(page, "Checks")
    expect(main.locator(".st-key-observed-against-fitted .ytitle")).to_have_text(
        "Observed <b>x</b>"
    )
