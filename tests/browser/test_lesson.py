import re

from playwright.sync_api import expect

from tests.support import live_app


def test_a_student_works_through_all_five_steps(visit):
    page = visit("/bimodality?step=nonsense")
    verdict = page.locator(".verdict")

    def reveal_then_go_on(words, *, last=False):
        expect(page.get_by_text(words)).to_be_hidden()
        page.get_by_text("Show the answer").click()
        expect(page.get_by_text(words)).to_be_visible()
        if not last:
            page.get_by_role("button", name="Next step").click()
            live_app.settle(page)

    everyone, caught = map(float, verdict.locator("b").all_text_contents())
    assert caught > 1.3 * everyone
    reveal_then_go_on("mean doubles")

    expect(verdict).to_contain_text("One peak")
    page.get_by_role("button", name="Play").click()
    expect(verdict).to_contain_text("Two peaks")
    page.get_by_role("button", name="Pause").click()
    expect(page.get_by_role("button", name="Play")).to_be_visible()
    reveal_then_go_on("only stretches the axis")

    page.get_by_role("slider").press("End")
    expect(verdict).to_contain_text("of 500,000 draws")
    below, peak, dip = (int(n.replace(",", "")) for n in verdict.locator("b").all_text_contents())
    assert peak > dip
    assert round(below / 500_000, 3) == 0.012
    reveal_then_go_on("Tens of thousands")

    page.get_by_role("radio", name="Fitted model").check()
    expect(page.locator(".chart .rod")).to_have_count(70)
    reveal_then_go_on("come from the seasons")

    expect(verdict).to_contain_text("rises all the way")
    page.get_by_role("slider").press("End")
    expect(verdict).to_contain_text("falls between t = 0.044 and 0.97")
    reveal_then_go_on("that is a slip", last=True)
    expect(page).to_have_url(re.compile("step=5"))
