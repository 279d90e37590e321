import shutil

import pytest


@pytest.fixture(scope="module", params=["chromium", "firefox-esr"])
def browser(request):
    if not (program := shutil.which(request.param) or shutil.which(request.param.removesuffix("-esr"))):
        pytest.skip(f"there is no `{request.param}` on the PATH; Debian's package of that name has it")
    api = pytest.importorskip("playwright.sync_api")
    with api.sync_playwright() as playwright:
        if request.param == "chromium":
            browser = playwright.chromium.launch(executable_path=program)
        else:
            # This channel drives an ordinary Firefox, where the default needs Playwright's own build.
            browser = playwright.firefox.launch(executable_path=program, channel="moz-firefox")
        yield browser
        browser.close()
