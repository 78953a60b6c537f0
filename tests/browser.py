"""front.html in headless Chromium, worked with a real pointer and real keys."""

import os
import shutil

import numpy as np

FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update "
    "--disable-sync --disable-dev-shm-usage --disable-smooth-scrolling --window-size=1400,1300"
)
LAYERS = ["frame", "shown", "chosen", "pointed"]
PAINTED = """
    const canvas = arguments[0].children[arguments[1]], {width, height} = canvas, box = [width, height, 0, 0];
    const pixels = canvas.getContext("2d").getImageData(0, 0, width, height).data, alphas = [];
    for (let k = 0; k < width * height; k++) {
        if (pixels[4 * k + 3] < 40) continue;
        const x = k % width, y = Math.floor(k / width);
        box.splice(0, 4, Math.min(box[0], x), Math.min(box[1], y), Math.max(box[2], x + 1), Math.max(box[3], y + 1));
        alphas.push(pixels[4 * k + 3]);
    }
    return [box, alphas.length, alphas.reduce((a, b) => a + b, 0) / 255 / (alphas.length || 1)];
"""


def programs():
    """Chromium and its driver, or None if one is missing."""
    chromium = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    driver = shutil.which("chromedriver")
    return (chromium, driver) if chromium and driver else None


def wait_for(condition):
    from selenium.webdriver.support.wait import WebDriverWait

    return WebDriverWait(None, timeout=60, poll_frequency=0.02).until(lambda _: condition())


class Browser:
    def __init__(self, folder):
        from selenium import webdriver

        options, self.downloads = webdriver.ChromeOptions(), folder / "downloads"
        options.binary_location, driver = programs()
        is_root = hasattr(os, "geteuid") and os.geteuid() == 0
        for flag in [*FLAGS.split(), f"--user-data-dir={folder / 'profile'}", *["--no-sandbox"] * is_root]:
            options.add_argument(flag)
        options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
        self.driver = webdriver.Chrome(options, webdriver.ChromeService(driver))
        self.run, self.command = self.driver.execute_script, self.driver.execute_cdp_cmd
        self.command("Browser.setDownloadBehavior", {"behavior": "allow", "downloadPath": str(self.downloads)})

    def open(self, path):
        self.driver.get(path.as_uri())
        self._await_page()

    def reload(self):
        self.driver.refresh()
        self._await_page()

    def _await_page(self):
        assert self.errors() == []
        wait_for(lambda: self.run("return document.body.dataset.ready"))

    def errors(self):
        return self.driver.get_log("browser")

    def find(self, selector):
        return self.driver.find_element("css selector", selector)

    def texts(self, selector):
        """Of the elements that are displayed."""
        script = "return [...document.querySelectorAll(arguments[0])].filter(e => e.checkVisibility())"
        return self.run(f"{script}.map(e => e.textContent.trim())", selector)

    def table(self, block="listed"):
        """The rows of a block, as dicts of text by heading."""
        names, cells = self.texts("#designs thead span"), self.texts(f"#{block} td")
        return [dict(zip(names, cells[k : k + len(names)])) for k in range(0, len(cells), len(names))]

    def numbers(self, block="listed"):
        return [int(text.split()[0]) for text in self.texts(f"#{block} label")]

    def box(self, selector):
        """Left, top, right and bottom in the window."""
        script = "const r = arguments[0].getBoundingClientRect(); return [r.left, r.top, r.right, r.bottom]"
        return np.array(self.run(script, self.find(selector)))

    def painted(self, selector, layer):
        """The box of what a layer of a plot shows, in the window; the number of its pixels; their mean opacity."""
        box, count, opacity = self.run(PAINTED, self.find(selector), LAYERS.index(layer))
        return box + np.tile(self.box(selector)[:2], 2), count, opacity

    def mouse(self, kind, place, buttons=0):
        button = "none" if kind == "Moved" and not buttons else "left"
        event = {"type": f"mouse{kind}", "x": float(place[0]), "y": float(place[1]), "button": button}
        self.command("Input.dispatchMouseEvent", event | {"buttons": buttons, "clickCount": 1})

    def drag(self, start, *places):
        self.mouse("Pressed", start, 1)
        for place in places:
            self.mouse("Moved", place, 1)
        self.mouse("Released", [start, *places][-1])

    click = drag

    def touch(self, start, *places):
        for kind, own in [("Start", [start]), *(("Move", [place]) for place in places), ("End", [])]:
            points = [{"x": float(x), "y": float(y)} for x, y in own]
            self.command("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    def type(self, selector, text):
        """In the place of what the field holds."""
        self.run("arguments[0].focus(); arguments[0].select()", self.find(selector))
        self.command("Input.insertText", {"text": text})

    def download(self, selector, name):
        (path := self.downloads / name).unlink(missing_ok=True)
        self.find(selector).click()
        wait_for(lambda: path.exists() and path.stat().st_size and not list(self.downloads.glob("*.crdownload")))
        return path
