import concurrent.futures
import json
import shutil
import socket
import time
from urllib.parse import urlsplit

import pytest
from explorer_page import box_of, find, request, type_in, wait_for
from selenium.webdriver import ActionChains
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


def test_dragging_the_effort_ends_the_cycle_at_the_hopf_point(browser, explore, configs):
    browser.get(explore(configs / "holling2.yaml"))
    wait_for(browser, "[data-analysis=attractor] .answer", "follows a cycle")
    wait_for(browser, "[data-analysis=continuation] .answer", "at 0.0808, an equilibrium becomes stable")
    first_picture = find(browser, "[data-analysis=simulate] img").get_attribute("src")
    slider = find(browser, "[data-path='predator_harvest.E'] [type=range]")
    width = slider.rect["width"]
    hand = ActionChains(browser).move_to_element_with_offset(slider, -0.43 * width, 0).click_and_hold()
    hand.move_by_offset(0.1 * width, 0).move_by_offset(0.1 * width, 0).perform()

    # The hand is still down.
    shown = "return document.querySelector('[data-analysis=simulate] img').src"
    WebDriverWait(browser, 30).until(lambda _: browser.execute_script(shown) != first_picture)
    ActionChains(browser).release().perform()
    effort = float(box_of(browser, "predator_harvest.E").get_property("value"))
    assert 0.0808 < effort < 0.3
    prey = 0.625 * (0.15 + effort) / (0.85 - effort)
    wait_for(browser, "[data-analysis=attractor] .answer", f"comes to rest, where prey is {prey:.3g}")


def test_a_click_on_the_phase_plane_starts_there(browser, explore, configs):
    address = explore(configs / "holling2.yaml")
    across, up = json.loads(request(address, "run", {"analysis": 1})[1])["drawings"][0]["starts"][0]
    browser.get(address)
    image = find(browser, "[data-analysis=phase] img.starts")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", image)
    x = (sum(across["shares"]) / 2 - 0.5) * image.rect["width"]
    y = (0.5 - up["shares"][0] - 0.25 * (up["shares"][1] - up["shares"][0])) * image.rect["height"]
    ActionChains(browser).move_to_element_with_offset(image, x, y).click().perform()
    prey, predator = (float(box_of(browser, f"initial.{name}").get_property("value")) for name in ("prey", "predator"))
    assert prey == pytest.approx(sum(across["values"]) / 2, abs=0.02)
    assert predator == pytest.approx(0.75 * up["values"][0] + 0.25 * up["values"][1], abs=0.03)
    wait_for(browser, "[data-analysis=simulate] .answer", f"prey goes from {prey}")


def test_a_run_is_pinned_and_the_change_is_saved(browser, explore, stock, tmp_path):
    browser.get(explore(stock))
    wait_for(browser, ".answer", "to 625")
    find(browser, "#pin").click()
    type_in(browser, "harvest.E", "200")
    wait_for(browser, ".answer", "to 500")
    wait_for(browser, "figcaption", "The pinned run")
    find(browser, "#save").click()
    saved = tmp_path / "schaefer_changed.yaml"
    wanted = stock.read_text().replace("E: 150", "E: 200")
    WebDriverWait(browser, 20).until(lambda _: saved.exists() and saved.read_text() == wanted)


def test_a_path_that_the_file_lacks_is_saved_too(explore, stock):
    text = json.loads(request(explore(stock), "save", {"values": {"harvest.beta": 0.5}})[1])["text"]
    assert "beta: 0.5" in text and "E: 150" in text


def test_a_wrong_value_shows_its_message_and_keeps_the_figure(browser, explore, stock):
    browser.get(explore(stock))
    wait_for(browser, ".answer", "to 625")
    type_in(browser, "growth.K", "-5")
    wait_for(browser, "section .error", "must be positive")
    assert find(browser, "[data-analysis=simulate] img").get_property("naturalWidth") > 0
    find(browser, "#reset").click()
    WebDriverWait(browser, 30).until(lambda _: not find(browser, "section .error").is_displayed())


def test_it_follows_the_file(browser, explore, stock):
    text = stock.read_text()
    browser.get(explore(stock))
    type_in(browser, "harvest.E", "200")
    wait_for(browser, ".answer", "to 500")
    stock.write_text(text.replace("logistic", "logistik"))
    wait_for(browser, "#trouble", "logistik")
    stock.write_text(text.replace("K: 1000", "K: 2000"))
    wait_for(browser, "[data-analysis=reference_points] .answer", "(MSY) is 200")
    assert box_of(browser, "harvest.E").get_property("value") == "200"
    assert not find(browser, "#trouble").is_displayed()


def test_slow_work_shows_and_is_cancelled_by_the_next_move(browser, explore, stock):
    model = stock.read_text().split("analyses:")[0]
    risk = "{until: end, step: end, samples: 200000, noise: {N: 0.1}}"
    stock.write_text(model + "parameters: {end: 100000}\nanalyses:\n  risk: " + risk)
    browser.get(explore(stock))
    wait_for(browser, ".working h2", "working")
    type_in(browser, "end", "1")
    wait_for(browser, ".answer", "has a median of")


def test_a_later_request_stops_an_earlier(explore, stock):
    model = stock.read_text().split("analyses:")[0]
    stock.write_text(model + "analyses:\n  risk: {until: 1000, samples: 100000000, noise: {N: 0.1}}")
    address = explore(stock)
    with concurrent.futures.ThreadPoolExecutor(1) as pool:
        first = pool.submit(request, address, "run", {"analysis": 0})
        while not first.done():
            request(address, "run", {"analysis": 0, "values": {"growth.K": -1}})
            time.sleep(0.1)
    assert json.loads(first.result()[1]) == {"isStopped": True}


def test_hostile_text_stays_text(browser, explore, hostile):
    file, text = hostile
    browser.get(explore(file))
    wait_for(browser, ".answer", text)
    assert browser.title == text
    assert text in find(browser, "[data-path='harvest.E'] .label").text
    assert not browser.find_elements(By.CSS_SELECTOR, "img:not([src^='blob:'])")


def test_it_answers_only_its_own_page(explore, stock):
    address = explore(stock)
    parts = urlsplit(address)
    assert request(address, "experiment", Origin=f"http://{parts.netloc}")[0] == 200
    assert request(address, "experiment", Origin="http://other.invalid")[0] == 403
    assert request(address, "run", {"analysis": 0}, Origin="null")[0] == 403
    assert request(address, "experiment", Host=f"other.invalid:{parts.port}")[0] == 403
    assert request(f"http://{parts.netloc}/", "")[0] == 403
    assert request(f"http://{parts.netloc}/{'0' * 32}/", "experiment")[0] == 403
    assert request(address, "../schaefer.yaml")[0] == 404
    assert urlsplit(explore(stock)).path != parts.path
    with socket.socket() as other:  # It would be taken if the server listened on every address.
        other.bind(("127.0.0.2", parts.port))


@pytest.mark.parametrize(
    "body",
    [
        {"analysis": 0, "values": {"growth.r": "1 + 1"}},
        {"analysis": 0, "values": {"growth.type": 1}},
        {"analysis": 0, "pinned": {"plugins": 1}},
        {"analysis": 0, "values": {"growth": {"r": 1}}},
        {"analysis": 0, "plugins": ["a.so"]},
        {"analysis": "simulate"},
        {"analysis": 3},
        '{"analysis": 0, "values": {"growth.r": 1e999}}',
        "[" * 5000,
    ],
    ids=lambda body: str(body)[:50],
)
def test_it_takes_only_numbers_for_known_paths(explore, stock, body):
    assert request(explore(stock), "run", body)[0] == 400


def test_gnuplot_is_not_started_for_each_figure(explore, stock, tmp_path, monkeypatch):
    counter = tmp_path / "gnuplot"
    counter.write_text(f'#!/bin/sh\necho >>"{tmp_path}/starts"\nexec {shutil.which("gnuplot")} "$@"\n')
    counter.chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    address = explore(stock)
    bodies = [{"analysis": 0, "values": {"harvest.E": effort}} for effort in (100, 200, 300)]
    drawings = {json.loads(request(address, "run", body)[1])["drawings"][0]["svg"] for body in bodies}
    assert len(drawings) == 3
    assert (tmp_path / "starts").read_text() == "\n"
