"""The map page, in headless Chromium."""

import http.server
import threading
import unittest

from harness import HAS_MAP_PAGE, MARKUP, ServerTest, geographic, literal, needs_map_page, numbers, wait_until

if HAS_MAP_PAGE:  # Otherwise Selenium need not be installed.
    from selenium.webdriver import ActionChains, Keys
    from selenium.webdriver.common.by import By
    from selenium.webdriver.support.select import Select

    from browser import open_browser, resize

TEXTS = "return [...document.querySelectorAll(arguments[0])].map((each) => each.innerText.trim())"
# The colours, as "r,g,b", of the opaque pixels of all the tiles.
COLOURS = """const found = new Set();
    for (const canvas of document.querySelectorAll("canvas.leaflet-tile")) {
      const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
      for (let at = 0; at < data.length; at += 4) {
        if (data[at + 3] === 255) found.add(data.slice(at, at + 3).join());
      }
    }
    return [...found]"""


class BaseMap(http.server.BaseHTTPRequestHandler):
    """Stands in for a host of base maps."""

    paths = []

    def do_GET(self):
        self.paths.append(self.path)
        self.send_response(200)
        self.send_header("Content-Type", "image/svg+xml")
        self.end_headers()
        self.wfile.write(b'<svg xmlns="http://www.w3.org/2000/svg" width="256" height="256"/>')

    def log_message(self, *_):
        pass


@needs_map_page
class Page(ServerTest):
    script = f"""
        CREATE TABLE `{MARKUP}` (id BIGINT PRIMARY KEY, `{MARKUP}` TEXT,
          g POLYGON NOT NULL SRID 4326, SPATIAL INDEX (g));
        INSERT INTO `{MARKUP}` VALUES
          (-9007199254740993, {literal(MARKUP)}, {geographic("POLYGON((0 40,20 40,20 55,0 55,0 40))")});
        CREATE TABLE crowd (n INT PRIMARY KEY, side TEXT, g POINT NOT NULL SRID 4326, SPATIAL INDEX (g));
        INSERT INTO crowd SELECT n, IF(n % 200 < 150, 'west', 'east'),
          ST_Point(3 + n % 200 / 1000, 42 + n DIV 200 / 1000, 4326) FROM {numbers(20000)};
        CREATE TABLE plan (room TEXT, g POLYGON);
        INSERT INTO plan VALUES ('kitchen', ST_MakeEnvelope(0, 0, 1, 1, 0));
    """

    @classmethod
    def setUpClass(cls):
        base_map = cls.enterClassContext(http.server.ThreadingHTTPServer(("127.0.0.1", 0), BaseMap))
        threading.Thread(target=base_map.serve_forever, daemon=True).start()
        cls.addClassCleanup(base_map.shutdown)
        cls.options = ("--basemap", f"http://127.0.0.1:{base_map.server_port}/{{z}}/{{x}}/{{y}}.svg")
        super().setUpClass()
        cls.browser = cls.enterClassContext(open_browser(downloads=cls.folder))

    def setUp(self):
        self.browser.get(self.server.url)
        self.wait_for_tiles()

    def tearDown(self):
        self.assertEqual(self.browser.title, "test.hectare – Hectare")
        self.assertEqual(self.texts("img[onerror]"), [])
        log = self.browser.get_log("browser")
        self.assertEqual(
            [line["message"] for line in log if line["level"] == "SEVERE" and "/sql " not in line["message"]],
            [],
        )

    def find(self, selector):
        return self.browser.find_element(By.CSS_SELECTOR, selector)

    def texts(self, selector):
        return self.browser.execute_script(TEXTS, selector)

    def wait_for(self, selector):
        return wait_until(lambda: [text for text in self.texts(selector) if text])

    def wait_for_tiles(self):
        wait_until(
            lambda: (
                self.texts(".leaflet-tile-loaded")
                and not self.texts(".leaflet-tile:not(.leaflet-tile-loaded)")
            )
        )

    def layer(self, name, selector):
        return self.find(f".layer:nth-child({self.texts('.layer .name').index(name) + 1}) {selector}")

    def run_sql(self, sql):
        self.browser.execute_script("document.getElementById('sql').value = arguments[0]", sql)
        self.find("#sql").send_keys(Keys.CONTROL, Keys.ENTER)

    def test_a_click_shows_attributes_as_text(self):
        self.assertCountEqual(self.texts(".layer .name"), ["crowd", "plan", MARKUP])
        self.find("#map").click()
        self.assertEqual(
            self.wait_for(".attributes :is(h3, th, td)"), [MARKUP, "id", "-9007199254740993", MARKUP, MARKUP]
        )

    def test_the_keyboard_alone_identifies_a_feature(self):
        ActionChains(self.browser).send_keys(Keys.TAB, Keys.ENTER).perform()
        self.assertEqual(self.wait_for(".attributes h3"), [MARKUP])
        ActionChains(self.browser).send_keys(Keys.ESCAPE).perform()
        wait_until(lambda: not self.texts(".attributes"))

    def test_a_query_is_listed_drawn_and_downloaded(self):
        self.run_sql(f"SELECT {literal(MARKUP)} AS `{MARKUP}`, ST_Point(30, -20, 4326) AS g")
        self.assertEqual(self.wait_for("#result :is(th, td)"), [MARKUP, "g", MARKUP, "POINT(-20 30)"])
        self.assertRegex(self.find("#result-summary").text, r"^1 row in [\d.]+ m?s$")
        self.find("#map").click()
        self.assertEqual(self.wait_for(".attributes :is(h3, td)"), ["Row 1", MARKUP, "POINT(-20 30)"])
        self.find("#download-csv").click()
        wait_until((self.folder / "result.csv").exists)
        wait_until(lambda: "POINT(30 -20)" in (self.folder / "result.csv").read_text())
        self.run_sql(f"SELECT `{MARKUP}`")
        self.assertIn("ERROR 1054", self.wait_for("#sql-error")[0])
        self.assertIn("<img src=x", self.find("#sql-error").text)
        self.assertFalse(self.find("#result").is_displayed())

    def test_it_says_when_it_shows_a_sample(self):
        self.assertIn("a sample of crowd", self.wait_for("#notice")[0])
        self.layer("crowd", "button").click()
        wait_until(lambda: not self.find("#notice").is_displayed())

    def test_colour_by_a_column(self):
        self.layer("crowd", "button").click()
        Select(self.layer("crowd", "select")).select_by_visible_text("side")
        self.assertEqual(self.wait_for(".legend li"), ["west", "east"])
        legend = self.browser.execute_script("""return [...document.querySelectorAll(".legend .swatch")]
            .map((each) => getComputedStyle(each).backgroundColor.match(/\\d+/g).join())""")
        wait_until(lambda: set(legend) <= set(self.browser.execute_script(COLOURS)))
        Select(self.layer("crowd", "select")).select_by_visible_text("n")
        wait_until(lambda: [text.split()[0] for text in self.texts(".legend li")] == ["below"] + ["from"] * 5)

    def test_the_switch_for_the_r_tree(self):
        self.layer("crowd", "button").click()
        self.layer("crowd", "[aria-label^=R-tree]").click()
        wait_until(lambda: self.texts(".legend li") == ["leaves", "level 1", "level 2"])

    def test_a_table_with_no_system(self):
        self.layer("plan", ".name").click()
        self.layer("plan", "button").click()
        self.wait_for_tiles()
        self.find("#map").click()
        self.assertEqual(self.wait_for(".attributes td"), ["kitchen"])

    def test_a_commit_appears_by_itself(self):
        self.rows("CREATE TABLE fresh (g POINT SRID 4326)")
        wait_until(lambda: "fresh" in self.texts(".layer .name"))
        self.rows("DROP TABLE fresh")
        wait_until(lambda: "fresh" not in self.texts(".layer .name"))

    def test_nothing_comes_from_elsewhere_until_the_base_map_is_asked_for(self):
        urls = self.browser.execute_script(
            "return performance.getEntriesByType('resource').map((each) => each.name)"
        )
        self.assertEqual({url.startswith(self.server.url + "/") for url in urls}, {True})
        self.assertEqual(BaseMap.paths, [])
        self.find("#basemap").click()
        wait_until(lambda: self.texts("img.leaflet-tile-loaded") and BaseMap.paths)

    def test_a_narrow_window(self):
        resize(self.browser, 360, 700)
        self.addCleanup(resize, self.browser, 1200, 800)
        self.run_sql("SELECT *, REPEAT('wide ', 50) FROM crowd LIMIT 3")
        self.wait_for("#result td")
        self.assertLessEqual(self.browser.execute_script("return document.documentElement.scrollWidth"), 360)
        self.assertGreater(min(self.find("#map").size.values()), 330)


if __name__ == "__main__":
    unittest.main(verbosity=2)
