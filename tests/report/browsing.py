"""Opens a report in Chromium, with no network."""

import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright


@contextmanager
def opened(report):
    """Yield the page once every chart is drawn. On leaving, fail if it logged an error or asked for anything."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
    if not chromium:
        pytest.skip("Chromium is not on the PATH")
    problems = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_context(offline=True).new_page()
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url.startswith(("file:", "data:")) or problems.append(asked.url))
        page.goto(report.as_uri())
        page.wait_for_function("[...document.querySelectorAll('figure')].every(figure => figure.dataset.drawn)")
        for figure in page.locator("figure").all():
            assert figure.locator("svg .role-mark > *").count(), f"{figure.get_attribute('id')} is empty"
        yield page
        browser.close()
    assert problems == []
