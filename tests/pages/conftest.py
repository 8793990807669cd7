"""The report and the explorer in a real browser. CEIFA names the command under test."""

import os
import shutil
import signal
import subprocess
from pathlib import Path

import pytest
from selenium import webdriver
from selenium.webdriver.chrome.service import Service

QUIET = "headless=new disable-gpu disable-quic no-first-run disable-background-networking disable-component-update"


@pytest.fixture(scope="session")
def chromium():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in QUIET.split() + ["disable-sync", "disable-dev-shm-usage"] + ["no-sandbox"] * (os.geteuid() == 0):
        options.add_argument(f"--{flag}")
    with webdriver.Chrome(service=Service(shutil.which("chromedriver")), options=options) as driver:
        yield driver


@pytest.fixture
def browser(chromium, tmp_path):
    """It has a laptop's screen, and saves downloads in tmp_path."""
    screen = {"width": 1280, "height": 800, "deviceScaleFactor": 1, "mobile": False}
    chromium.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    chromium.execute_cdp_cmd("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(tmp_path)})
    yield chromium
    chromium.get("about:blank")


@pytest.fixture
def configs():
    return Path(__file__).resolve().parents[2] / "configs"


@pytest.fixture
def stock(configs, tmp_path):
    return tmp_path / shutil.copy(configs / "schaefer.yaml", tmp_path)


@pytest.fixture
def hostile(tmp_path):
    """An experiment with markup and commands wherever it can have text, and that text."""
    text = "</title></style><img src=x onerror=document.title='run'>]]>&amp;\"`touch run` $& %s"
    quoted = "'" + text.replace("'", "''") + "'"
    file = tmp_path / "hostile.yaml"
    file.write_text(
        f"title: {quoted}\n"
        "model: {type: schaefer, growth: {type: logistic, r: 1, K: 9}, harvest: {type: effort, E: 0.1}}\n"
        f"initial: {{N: 1}}\nlabels:\n  N: &all {{label: {quoted}, unit: {quoted}, symbol: {quoted}}}\n"
        "  t: *all\n  harvest.E: *all\n"
        "analyses:\n"
        "  <img src=y>: {type: simulate, until: 5}\n  other: {type: simulate, until: 5, set: {harvest.E: 0}}\n"
        "  sweep: {vary: {harvest.E: [0, 0.5]}, of: other2}\n  other2: {type: phase}\n"
    )
    return file, text


@pytest.fixture
def explore():
    """Starts the explorer on a file, and returns its address. Ctrl-C must then end it."""
    processes = []

    def start(file):
        command = [os.environ["CEIFA"], "explore", file, "--no-browser", "--port", "0"]
        restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, preexec_fn=restore))
        return processes[-1].stdout.readline().strip()

    def stop():
        processes[-1].send_signal(signal.SIGINT)
        processes[-1].wait(30)

    start.stop = stop
    yield start
    for process in processes:
        process.send_signal(signal.SIGINT)
        try:
            assert process.wait(30) == 0
        finally:
            process.kill()
