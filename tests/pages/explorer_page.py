"""What the tests do on the explorer's page."""

import http.client
import json
from urllib.parse import urlsplit

from selenium.webdriver import Keys
from selenium.webdriver.common.by import By
from selenium.webdriver.support.wait import WebDriverWait


def find(browser, selector):
    return WebDriverWait(browser, 30).until(lambda _: browser.find_element(By.CSS_SELECTOR, selector))


def wait_for(browser, selector, text):
    read = "return document.querySelector(arguments[0])?.innerText ?? ''"
    WebDriverWait(browser, 60, 0.05).until(lambda _: text in browser.execute_script(read, selector), f"no {text!r}")


def box_of(browser, path):
    return find(browser, f"[data-path='{path}'] [type=number]")


def type_in(browser, path, text):
    box_of(browser, path).send_keys(Keys.CONTROL, "a", Keys.NULL, text)


def request(address, action, body=None, **headers):
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    text = body if body is None or isinstance(body, str) else json.dumps(body)
    connection.request("GET" if body is None else "POST", parts.path + action, text, headers)
    response = connection.getresponse()
    return response.status, response.read().decode()
