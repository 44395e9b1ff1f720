"""Real browsers for the tests of pages. Mark a test that uses them as slow."""

import html
import io
import re
import shutil

import pytest

SCREENS = {
    "desktop": {"viewport": {"width": 1280, "height": 900}},
    "phone": {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True},
    "landscape": {"viewport": {"width": 844, "height": 390}, "has_touch": True, "is_mobile": True},
}
# The shell is the same engine without windows, and opens a page in much less time.
_PROGRAMS = {
    "chromium": ["chromium-headless-shell", "chromium"],
    "firefox": ["firefox-esr", "firefox"],
}
# Neither may look up a host. Playwright's channel moz-firefox drives an unpatched Firefox.
_LAUNCH = {
    "chromium": {"args": ["--host-resolver-rules=MAP * ~NOTFOUND"]},
    "firefox": {"channel": "moz-firefox", "firefox_user_prefs": {"network.dns.disabled": True}},
}


@pytest.fixture(scope="module")
def launch():
    """Gives a browser by its name. A module closes them, as Playwright holds the event loop."""
    playwright = pytest.importorskip("playwright.sync_api", reason="install the extra `browser`")
    running = {}

    def browser(name):
        if name not in running:
            program = next(filter(None, map(shutil.which, _PROGRAMS[name])), None)
            if program is None:
                pytest.skip(f"{name} is not on the PATH")
            running[name] = getattr(driver, name).launch(executable_path=program, **_LAUNCH[name])
        return running[name]

    with playwright.sync_playwright() as driver:
        yield browser
        for each in running.values():
            each.close()


@pytest.fixture
def open_page(launch):
    """Opens a file as a Playwright page. It must log nothing, and ask for no other file.

    Only Chromium has real touch, and only it can turn scripts off.
    """
    pages = []
    faults = []

    def opened(path, screen="desktop", browser="chromium", scripts=True):
        page = launch(browser).new_page(**SCREENS[screen], java_script_enabled=scripts)
        pages.append(page)
        own = (path.as_uri(), "data:")
        page.set_default_timeout(30_000)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda asked: asked.url.startswith(own) or faults.append(asked.url))
        page.goto(path.as_uri())
        return page

    yield opened
    for page in pages:
        page.close()
    assert faults == []


def printed(page):
    """The pypdf pages that a browser prints on A4. Each has `extract_text()`."""
    from pypdf import PdfReader

    return list(PdfReader(io.BytesIO(page.pdf(format="A4"))).pages)


def words_of(markup):
    """What a page says, on one line, for a quick test that needs no browser."""
    text = re.sub(r"<(script|style|svg)\b.*?</\1>|</?(a|b|bdi|i)\b[^>]*>", "", markup, flags=re.S)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", text)).split())
