import pytest


@pytest.fixture
def visit(browser, serve):
    """Open a dataset's page, or the demo's. It may ask only its server, and must raise nothing."""
    context, faults = browser.new_context(permissions=["clipboard-read", "clipboard-write"]), []

    def open_page(folder, fragment="", **settings):
        command = ("serve", folder) if folder else ("demo",)
        server, page = serve(*command, workers=1, **settings), context.new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda m: "Security Policy" in m.text and faults.append(m.text))
        page.on(
            "request", lambda r: r.url.startswith((server.url, "data:")) or faults.append(r.url)
        )
        page.goto(f"{server.url}/{fragment}")
        return server, page

    yield open_page
    context.close()
    assert faults == []
