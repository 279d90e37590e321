"""Reports in a real browser."""

from contextlib import contextmanager
from pathlib import Path

from commands import explorer


@contextmanager
def opened(browser, arguments):
    """The page of `explorer report`, which may neither complain nor fetch anything."""
    explorer(f"report {arguments} -o page.html")
    address, complaints, requests = Path("page.html").resolve().as_uri(), [], []
    page = browser.new_page(viewport={"width": 1300, "height": 1000})
    page.on("console", lambda message: message.type == "error" and complaints.append(message.text))
    page.on("pageerror", lambda error: complaints.append(error.stack))
    page.on("request", lambda request: requests.append(request.url))
    page.goto(address, timeout=120_000)
    yield page
    page.close()
    assert complaints == []
    # Firefox does not report the file's own request.
    assert requests == [address] or (requests == [] and browser.browser_type.name == "firefox")
