import os
import shutil
import subprocess

import pytest
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


@pytest.fixture
def report(browser, tmp_path):
    """Runs an experiment and opens its report, which has been sent alone."""

    def show(file):
        subprocess.run([os.environ["CEIFA"], "run", file, "--out", "out", "--quiet"], check=True, cwd=tmp_path)
        browser.get(f"file://{shutil.copy(tmp_path / 'out/report.html', tmp_path)}")
        return browser

    return show


@pytest.mark.parametrize(
    "name, phrases",
    [
        ("gordon", ["which harvest pays best?", "(MSY) is 12.5 kt/yr", "effort at 20 boats", "biomass to 56.8 kt"]),
        ("fit", ["status of the stock", "1.05 Bmsy (95% bootstrap interval 0.98 to 1.12)", "is 1063 t/yr"]),
        ("harvest_rules", ["biomass falls to 200 t by year 50?", "least under “closure”", "23.9% ± 0.6%"]),
    ],
)
def test_the_first_screen_has_the_question_and_its_answer(report, configs, name, phrases):
    findings = report(configs / f"{name}.yaml").find_element(By.ID, "findings")
    for phrase in phrases:
        assert phrase in findings.text
    assert findings.rect["y"] + findings.rect["height"] <= 800
    assert findings.find_element(By.TAG_NAME, "img").get_property("naturalWidth") > 400


def test_a_table_is_saved_from_the_page(report, configs, tmp_path):
    page = report(configs / "schaefer.yaml")
    page.find_element(By.LINK_TEXT, "yield_curve.csv").click()
    saved = tmp_path / "reference_points_yield_curve.csv"
    wanted = (tmp_path / "out/reference_points/yield_curve.csv").read_bytes()
    WebDriverWait(page, 20).until(lambda _: saved.exists() and saved.read_bytes() == wanted)


def test_it_fits_a_phone(report, configs):
    page = report(configs / "holling2.yaml")
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.execute_script("for (const folded of document.querySelectorAll('details')) folded.open = true")
    assert page.execute_script("return document.documentElement.scrollWidth") <= 360
    above, below = page.find_elements(By.CSS_SELECTOR, "mfrac > *")[:2]
    assert above.rect["y"] < below.rect["y"]


def test_print_keeps_the_verdict_of_the_checks(report, configs):
    page = report(configs / "fit.yaml")
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    printed = page.find_element(By.TAG_NAME, "body").text
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert "passes 11 of 11 checks" in printed
    assert "As text, with every term" not in printed


def test_no_caption_is_clipped_on_a_phone(report, configs):
    page = report(configs / "assessment.yaml")
    phone = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    page.execute_script("for (const folded of document.querySelectorAll('details')) folded.open = true")
    captions = page.find_elements(By.TAG_NAME, "figcaption")
    assert len(captions) > 10
    assert max(caption.rect["x"] + caption.rect["width"] for caption in captions) <= 360


def test_print_has_legible_equations_within_the_sheet_and_no_empty_heading(report, configs):
    page = report(configs / "ages_in_truth.yaml")
    sheet = {"width": 700, "height": 1000, "deviceScaleFactor": 1, "mobile": False}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", sheet)
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    terms = page.find_elements(By.CSS_SELECTOR, ".equation math")
    right_edge = max(term.rect["x"] + term.rect["width"] for term in terms)
    least_font = min(float(term.value_of_css_property("font-size").removesuffix("px")) for term in terms)
    printed = [part.tag_name for part in page.find_elements(By.CSS_SELECTOR, "main section > *") if part.text]
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert right_edge <= 700
    assert least_font >= 9
    assert not {("h2", "h2"), ("h3", "h3"), ("h3", "h2")} & set(zip(printed, printed[1:]))


def test_hostile_text_stays_text(report, hostile, tmp_path):
    file, text = hostile
    page = report(file)
    assert page.title == text
    assert text in page.find_element(By.ID, "findings").text
    assert text in page.find_element(By.ID, "model").text
    images = page.find_elements(By.TAG_NAME, "img")
    assert len(images) == len(list((tmp_path / "out").rglob("*.svg"))) >= 5
    assert all(image.get_property("naturalWidth") > 0 for image in images)
    assert not list(tmp_path.rglob("run"))
