"""Opening a report in a browser, and failing on anything that is wrong with the page."""

from contextlib import contextmanager

FAULTS = """() => {
  const faults = [];
  if (document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  for (const figure of document.querySelectorAll("figure")) {
    const title = figure.querySelector("b").textContent;
    const box = figure.querySelector("svg").getBoundingClientRect();
    const marks = [...figure.querySelectorAll(".role-mark > *")].map((mark) => mark.getBoundingClientRect());
    if (!marks.some((mark) => mark.width > 2 && mark.height > 2)) faults.push(`${title}: empty`);
    if (box.right > figure.getBoundingClientRect().right + 1) faults.push(`${title}: too wide`);
    for (const text of figure.querySelectorAll("svg text")) {
      const at = text.getBoundingClientRect();
      const out = at.left < box.left - 1 || at.right > box.right + 1
        || at.top < box.top - 1 || at.bottom > box.bottom + 1;
      if (at.width && text.getAttribute("opacity") !== "0" && out)
        faults.push(`${title}: clips ${text.textContent}`);
    }
  }
  return faults;
}"""


@contextmanager
def opened(browser, file, width=1280, height=800):
    """The page, which may write nothing to the console and fetch nothing for as long as it is open."""
    page, faults = browser.new_page(viewport={"width": width, "height": height}), []
    page.on("console", lambda message: faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("request", lambda request: request.url == file.as_uri() or faults.append(request.url))
    page.goto(file.as_uri())
    page.wait_for_selector("body[data-drawn]")
    faults += page.evaluate(FAULTS)
    assert not faults, faults
    yield page
    assert not faults, faults
    page.close()


def rows(page, listing):
    """The cells that a long table shows."""
    cells = "rows => rows.map(row => [...row.cells].map(cell => cell.textContent))"
    return page.eval_on_selector_all(f"#{listing} tbody tr", cells)
