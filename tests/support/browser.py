"""Pages in a real browser."""

import contextlib
import shutil

import pytest

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


@contextlib.contextmanager
def chromium():
    if not CHROMIUM:
        pytest.skip("Chromium is not installed")
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=CHROMIUM)


@contextlib.contextmanager
def opened(browser, path, **device):
    """The page must stay silent, ask for nothing, and run no text of a user."""
    context = browser.new_context(offline=True, reduced_motion="reduce", **device)
    page, noise, address = context.new_page(), [], path.as_uri()
    page.on("console", lambda message: noise.append(message.text))
    page.on("pageerror", noise.append)
    page.on("request", lambda request: request.url == address or noise.append(request.url))
    page.goto(address)
    yield page
    assert noise == []
    assert page.evaluate("window.ran") is None
    context.close()
