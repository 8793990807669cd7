"""A user's pin and changes outlast an edit, a reload, a second tab and the server."""

import json
import os
import shutil
import subprocess

import pytest
from explorer_page import box_of, find, request, type_in, wait_for
from selenium.webdriver.support.wait import WebDriverWait


def svg_of(address, body):
    return json.loads(request(address, "run", {"analysis": 0, **body})[1])["drawings"][0]["svg"]


def test_a_pin_keeps_its_run_when_the_file_changes(browser, explore, stock):
    address = explore(stock)
    browser.get(address)
    wait_for(browser, ".answer", "to 625")
    find(browser, "#pin").click()
    stamp = json.loads(request(address, "experiment")[1])["stamp"]
    compared = svg_of(address, {"values": {"harvest.E": 200}, "pinned": {}})
    stock.write_text(stock.read_text().replace("E: 150", "E: 200"))
    wait_for(browser, ".answer", "to 500")
    wait_for(browser, "figcaption", "The pinned run is in thin black lines")
    wait_for(browser, "#pinned", "the file as it was")
    assert svg_of(address, {"pinned": {}, "pinnedStamp": stamp}) == compared


def test_a_failed_run_cannot_be_pinned(browser, explore, stock):
    address = explore(stock)
    browser.get(address)
    type_in(browser, "growth.K", "-5")
    WebDriverWait(browser, 30).until(lambda _: not find(browser, "#pin").is_enabled())
    find(browser, "#reset").click()
    WebDriverWait(browser, 30).until(lambda _: find(browser, "#pin").is_enabled())

    view = json.loads(request(address, "run", {"analysis": 0, "pinned": {"growth.K": -5}})[1])
    assert not view["error"] and view["lacksThePinnedRun"]
    assert "pinned" not in view["drawings"][0]["caption"]


def test_a_caption_names_no_pinned_run_that_is_not_drawn(browser, explore, stock):
    grid = "{harvest.E: {from: 0, to: 300, points: 20}, growth.r: {from: 0.2, to: 1, points: 20}}"
    model = stock.read_text().split("analyses:")[0]
    stock.write_text(model + "analyses:\n  sweep: {vary: " + grid + ", of: {type: simulate, until: 5}}")
    browser.get(explore(stock))
    find(browser, "img")
    find(browser, "#pin").click()
    type_in(browser, "growth.K", "2000")
    wait_for(browser, "section", "The pinned run has nothing to draw here")
    assert "pinned" not in find(browser, "figcaption").text


@pytest.mark.parametrize("first_text", [None, "year,catch\n0,some\n1,few\n"], ids=["missing", "bad"])
def test_a_data_file_that_is_mended_clears_its_error(browser, explore, stock, tmp_path, first_text):
    model = "model: {type: schaefer, growth: {type: logistic, r: 0.4, K: 1000}, harvest: %s}\n"
    rest = "initial: {N: 1000}\nanalyses: {simulate: {until: 2}}\n"
    stock.write_text(model % "[]" + rest)
    browser.get(explore(stock))
    wait_for(browser, ".answer", "1000")
    if first_text:
        (tmp_path / "catch.csv").write_text(first_text)
    stock.write_text(model % "{type: series, data: catch.csv, column: catch}" + rest)
    wait_for(browser, "#trouble", "catch.csv")
    (tmp_path / "catch.csv").write_text("year,catch\n0,30\n1,47\n")
    wait_for(browser, ".answer", "is 77")
    assert not find(browser, "#trouble").is_displayed()


def test_two_tabs_both_finish_slow_work(browser, explore, stock):
    model = stock.read_text().split("analyses:")[0]
    stock.write_text(model + "analyses:\n  risk: {until: 200, samples: 100000, noise: {N: 0.1}}")
    address = explore(stock)
    first = browser.current_window_handle
    browser.get(address)
    browser.switch_to.new_window("window")
    browser.get(address)
    wait_for(browser, ".answer", "has a median of")
    browser.close()
    browser.switch_to.window(first)
    wait_for(browser, ".answer", "has a median of")


def test_a_reload_keeps_the_changes_and_the_pin(browser, explore, stock):
    browser.get(explore(stock))
    wait_for(browser, ".answer", "to 625")
    find(browser, "#pin").click()
    type_in(browser, "harvest.E", "200")
    wait_for(browser, ".answer", "to 500")
    browser.refresh()
    wait_for(browser, "figcaption", "The pinned run")
    wait_for(browser, ".answer", "to 500")
    assert box_of(browser, "harvest.E").get_property("value") == "200"


@pytest.mark.parametrize("name, path", [("standard_errors", "growth.r"), ("lab_risk", "harvest.H")])
def test_a_saved_experiment_runs_where_it_lands(browser, explore, configs, tmp_path, name, path):
    shutil.copytree(configs, tmp_path / 'my "lab"')
    browser.get(explore(tmp_path / 'my "lab"' / f"{name}.yaml"))
    type_in(browser, path, "0.45")
    find(browser, "#save").click()
    saved = tmp_path / f"{name}_changed.yaml"
    WebDriverWait(browser, 20).until(lambda _: saved.exists())
    assert ": 0.45" in saved.read_text()
    assert saved.read_text().count("\n") == (configs / f"{name}.yaml").read_text().count("\n")
    subprocess.run([os.environ["CEIFA"], "run", saved.name, "--no-figures", "--quiet"], cwd=tmp_path, check=True)


def test_the_changes_are_saved_after_the_server_has_stopped(browser, explore, stock, tmp_path):
    browser.get(explore(stock))
    type_in(browser, "harvest.E", "200")
    wait_for(browser, ".answer", "to 500")
    browser.execute_script("performance.clearResourceTimings()")
    fetched = "return performance.getEntriesByType('resource').some(({name}) => name.endsWith('/save'))"
    WebDriverWait(browser, 30).until(lambda _: browser.execute_script(fetched))
    explore.stop()
    wait_for(browser, "#trouble", "has stopped")
    find(browser, "#save").click()
    saved = tmp_path / "schaefer_changed.yaml"
    WebDriverWait(browser, 20).until(lambda _: saved.exists() and "E: 200" in saved.read_text())

    type_in(browser, "harvest.E", "210")
    find(browser, "#save").click()
    wait_for(browser, "#unsaved", f"ceifa run '{stock}' --set 'harvest.E=210'")
