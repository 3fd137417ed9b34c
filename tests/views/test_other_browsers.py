"""Saved pages in Firefox, and what a page does for a projector or for an old browser."""

import os
import shutil

import pytest
from jupyter_lab import LAPTOP
from playwright.sync_api import expect
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait

import rstutor as rs

PROBLEM = rs.NormalProblem([0, 0.5, 1, 3], [1, 2, 1, 1])
#: No telemetry and no updates. It cannot even look up a host.
QUIET = {
    "app.update.enabled": False,
    "datareporting.policy.dataSubmissionEnabled": False,
    "toolkit.telemetry.enabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
}


@pytest.fixture(scope="module")
def firefox():
    program = shutil.which("firefox-esr") or shutil.which("firefox")
    driver = shutil.which("geckodriver")
    if not (program and driver):
        stop = pytest.fail if os.environ.get("RSTUTOR_REQUIRE_BROWSER") else pytest.skip
        stop("Install Firefox and geckodriver.")
    options = webdriver.FirefoxOptions()
    options.binary_location = program
    for argument in ("--headless", "--width=1366", "--height=900"):
        options.add_argument(argument)
    for name, value in QUIET.items():
        options.set_preference(name, value)
    with webdriver.Firefox(options, webdriver.FirefoxService(driver)) as browser:
        yield browser


@pytest.mark.browser
def test_each_kind_of_page_works_in_firefox(firefox, tmp_path):
    def find(selector):
        return firefox.find_element(By.CSS_SELECTOR, selector)

    def wait_for(selector, text):
        WebDriverWait(firefox, 60).until(lambda _: text in find(selector).text)
        assert not find(".rs-failure").is_displayed()

    def show(thing, first_words):
        rs.save_html(thing, path := tmp_path / f"{type(thing).__name__}.html")
        firefox.get(path.as_uri())
        wait_for(".rs-app", first_words)

    show(rs.Rinott(delta=1).run(PROBLEM, 1), "event 0 of")
    find(".rs-next").click()
    ActionChains(firefox).send_keys(Keys.END).perform()
    wait_for(".rs-sentence", "We select system 0")
    assert find(".rs-symbol").value_of_css_property("text-decoration-line") == "underline"
    find(".rs-large-type").click()
    (row,) = (e for e in firefox.find_elements(By.CSS_SELECTOR, ".rs-name") if e.text == "2")
    ActionChains(firefox).move_to_element(row).click().perform()
    assert find(".rs-follow input").get_property("value") == "2"

    show(rs.T0Explorer(rs.Rinott(delta=1), PROBLEM, t0=[5, 20]), "From 5 observations")
    ActionChains(firefox).send_keys(Keys.END).perform()
    wait_for(".rs-sentence", "From 20 observations")

    show(rs.SelectionGame(PROBLEM, budget=12), "12 observations")
    find(".rs-game button").click()
    wait_for(".rs-sentence", "11")


@pytest.mark.parametrize("size", [LAPTOP, {"width": 1920, "height": 1080}])
def test_large_type_enlarges_the_labels_and_still_fits_the_screen(opened, size):
    page = opened(rs.Player(rs.Rinott(delta=1).run(PROBLEM, 1), position=3), size)
    label = page.locator(".rs-name", has_text="3")
    before = label.bounding_box()["height"]
    page.get_by_role("button", name="Large type").click()
    page.reload()  # the address keeps the choice
    expect(page.get_by_role("button", name="Large type")).to_have_attribute("aria-pressed", "true")
    assert label.bounding_box()["height"] > 1.4 * before
    player, footer = (page.locator(name).bounding_box() for name in (".rs-player", "footer"))
    assert player["x"] + player["width"] <= size["width"]
    assert player["y"] + player["height"] <= min(size["height"], footer["y"] + 1)
    box = label.bounding_box()
    page.mouse.click(x := box["x"] + 300, y := box["y"] + box["height"] / 2)
    expect(page.locator(".rs-follow input")).to_have_value("3")
    page.mouse.move(x + 1, y)
    assert page.locator(".rs-tip").bounding_box()["x"] == pytest.approx(x + 15, abs=2)
    page.get_by_role("button", name="Large type").click()
    assert label.bounding_box()["height"] == pytest.approx(before, abs=0.5)


def test_a_browser_that_is_too_old_says_what_it_needs(browser, tmp_path):
    rs.save_html(rs.Rinott(delta=1).run(PROBLEM, 1), path := tmp_path / "run.html")
    page = browser.new_page()
    page.add_init_script("delete window.DecompressionStream")
    page.goto(path.as_uri())
    expect(page.get_by_role("alert")).to_contain_text("Safari 16.4")
    page.close()
