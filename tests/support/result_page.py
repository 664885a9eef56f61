"""A reader of the page that `export` writes."""

import contextlib

from support.browser import opened


@contextlib.contextmanager
def reading(browser, result, folder, hand="mouse", title=None, **device):
    result.export(folder / "page.html", title=title)
    with opened(browser, folder / "page.html", **device) as page:
        yield Reader(page, hand)


class Reader:
    """Works the controls by `hand`, which is mouse, finger or keyboard."""

    def __init__(self, page, hand):
        self.page, self.hand = page, hand

    def reach(self, control):
        if self.hand != "keyboard":
            return control.tap() if self.hand == "finger" else control.click()
        for _ in range(60):
            if control.evaluate("control => control === document.activeElement"):
                return None
            self.page.keyboard.press("Tab")
        raise AssertionError(f"Tab does not lead to {control}")

    def press(self, name, role="button"):
        self.reach(self.page.get_by_role(role, name=name, exact=True))
        if self.hand == "keyboard":
            self.page.keyboard.press("Enter" if role == "button" else "Space")

    def type(self, label, text):
        self.reach(self.page.get_by_label(label))
        self.page.keyboard.press("Control+A")
        self.page.keyboard.type(text)

    def click(self, point, axis=0):
        """Where the picture has these values."""
        script = """([z, axis]) => {
            svg.scrollIntoView();
            const pixel = new DOMPoint(...view.plot.pixels(z)[axis]);
            const {x, y} = pixel.matrixTransform(svg.getScreenCTM());
            return [x, y];
        }"""
        pixel = self.page.evaluate(script, [point, axis])
        (self.page.touchscreen.tap if self.hand == "finger" else self.page.mouse.click)(*pixel)

    def text(self, name):
        return self.page.inner_text(f"#{name}")

    def table(self, name):
        rows = self.page.locator(f"#{name} tbody tr").all_inner_texts()
        return [row.split("\t") for row in rows]


def number(text):
    return float(text.replace(",", "").removesuffix("%"))
