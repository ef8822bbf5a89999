"""The report and the live page, in headless Chromium."""

import json
import shutil

import pytest
from harness import ROOT, WORKER, Daemon, takt, wait_for, write_job_shop
from selenium import webdriver
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.common.by import By

HOSTILE = "</script><script>document.title='taken'</script><img src=x onerror=alert(1)>"
MODEL = {
    "name": "<b>press shop</b>",
    "intervals": [
        {"name": name, "size_min": size, "size_max": size}
        for name, size in ((HOSTILE, 60), ("<script>", 30), ("weld", 10))
    ],
    "cumuls": [{"name": "<i>crew</i>", "terms": [{"interval": i, "height": 2} for i in range(3)]}],
    "expressions": [{"op": "END_OF", "interval": 2}, {"integer": 3}],
    "constraints": [
        {"name": "<u>press</u>", "no_overlap": {"intervals": [0, 1, 2]}},
        {"precedence": {"before": 0, "after": 1}},
        {"precedence": {"before": 1, "after": 2}},
        {"cumul_bound": {"cumul": 0, "max": 1}},
    ],
    "objectives": [{"expression": 0}],
}


@pytest.fixture(scope="module")
def browser():
    if not shutil.which("chromedriver"):
        pytest.skip("needs chromium-driver")
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for flag in ("headless", "no-sandbox", "disable-gpu", "disable-dev-shm-usage"):
        options.add_argument(f"--{flag}")
    options.add_argument("--no-proxy-server")
    options.add_argument("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    options.add_argument("--window-size=1300,1000")
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def model(tmp_path):
    (tmp_path / "model.json").write_text(json.dumps(MODEL))
    return tmp_path / "model.json"


def text_of(browser, selector="main"):
    return browser.execute_script(f"return document.querySelector('{selector}')?.innerText ?? ''")


def titles(browser):
    return [heading.text for heading in browser.find_elements(By.TAG_NAME, "h2")]


def open_report(browser, tmp_path, file, *flags, code=0):
    page = tmp_path / "page.html"
    takt("solve", file, "--workers", 1, "--report", page, *flags, code=code)
    browser.get_log("browser")
    browser.get(page.as_uri())
    assert browser.get_log("browser") == []


def tooltip(browser, share):
    """Over the first row of the Gantt chart, at this share of its width."""
    canvas = browser.find_element(By.CSS_SELECTOR, ".scroller canvas")
    x, y = (share - 0.5) * canvas.size["width"], 42 - canvas.size["height"] / 2
    ActionChains(browser).move_to_element_with_offset(canvas, int(x), int(y)).perform()
    return browser.find_element(By.ID, "tip").text


def assert_names_are_text(browser):
    assert browser.title == "<b>press shop</b> · Takt"
    assert text_of(browser, "h1") == "<b>press shop</b>"
    assert "<i>crew</i>: peak 2 of 3" in text_of(browser)
    assert tooltip(browser, 0.3) == f"{HOSTILE}\non <u>press</u>\n0 to 60, length 60"
    assert browser.find_elements(By.CSS_SELECTOR, "img, i, u, main script") == []


def test_report_shows_names_as_text_and_loads_nothing(browser, model, tmp_path):
    open_report(browser, tmp_path, model)
    assert_names_are_text(browser)
    assert titles(browser)[:3] == ["Schedule", "Load", "Objective and bound"]
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []


def test_report_zooms_and_finds_tasks(browser, model, tmp_path):
    open_report(browser, tmp_path, model)
    for _ in range(3):
        browser.find_element(By.CSS_SELECTOR, "[title='Zoom in']").click()
    wait_for(lambda: tooltip(browser, 0.9).startswith(HOSTILE))
    browser.find_element(By.CSS_SELECTOR, "[type=search]").send_keys("WELD", Keys.ENTER)
    assert text_of(browser, "#matches").startswith("1 found")
    wait_for(lambda: tooltip(browser, 0.6).startswith("weld"))
    browser.find_element(By.CSS_SELECTOR, "[title='Show all']").click()
    wait_for(lambda: tooltip(browser, 0.75).startswith("<script>\n"))


@pytest.mark.parametrize(
    ("example", "section"),
    [("deliveries.txt", "Routes"), ("batching.cpo", "States"), ("staff.json", "Workers")],
)
def test_report_has_a_section_for_what_the_model_has(browser, tmp_path, example, section):
    open_report(browser, tmp_path, ROOT / "examples" / example, "--epoch-limit", 3)
    assert section in titles(browser)


def test_report_command_draws_the_curve_from_the_result_file(browser, hard_shop, tmp_path):
    result, page = tmp_path / "result.json", tmp_path / "page.html"
    takt("solve", hard_shop, "--epoch-limit", 8, "--output", result)
    takt("report", hard_shop, result, "--output", page)
    browser.get(page.as_uri())
    found = [
        e["objective"][0] for e in json.loads(result.read_text())["history"] if "strategy" in e
    ]
    drawn = "return Chart.getChart(document.querySelector('.pair canvas')).data.datasets[0].data"
    assert len(found) > 1
    assert {point["y"] for point in browser.execute_script(drawn)} == set(found)
    assert "(first)" in text_of(browser, ".pair table")


def test_report_of_an_infeasible_model_shows_its_conflict(browser, model, tmp_path):
    again = {"name": "<b>again</b>", "precedence": {"before": 2, "after": 1}}
    model.write_text(json.dumps(MODEL | {"constraints": [*MODEL["constraints"], again]}))
    open_report(browser, tmp_path, model, "--output", tmp_path / "result.json", code=3)
    assert "<b>again</b>" in text_of(browser, "table")
    shown = text_of(browser, "table")
    takt("explain", model, "--output", tmp_path / "conflict.json", code=3)
    for name in ("result", "conflict"):
        page = tmp_path / f"{name}.html"
        takt("report", model, tmp_path / f"{name}.json", "--output", page)
        browser.get(page.as_uri())
        assert text_of(browser, "table").count("\n") == shown.count("\n") > 1


def test_report_of_many_intervals_paints_only_what_is_in_view(browser, tmp_path):
    shop = write_job_shop(tmp_path / "large.txt", 1000, 100)
    open_report(browser, tmp_path, shop, "--solution-limit", 1)
    assert text_of(browser, "#matches").startswith("100,000 tasks")
    count = """const {ctx} = view.gantt.chart; let bars = 0;
        ctx.fillRect = () => { ++bars; }; view.gantt.chart.update(); return bars;"""
    assert 1000 < browser.execute_script(count) <= 24 * 1300


def test_live_page_follows_jobs_and_workers(browser, daemon, model, hard_shop):
    browser.get(f"http://{daemon.http}/")
    wait_for(lambda: "There is no job." in text_of(browser))
    small = daemon.takt("submit", model).stdout.strip()
    large = daemon.takt("submit", hard_shop).stdout.strip()
    daemon.add_worker("--name", "<i>node</i>", program=WORKER, threads=1)
    wait_for(lambda: all(word in text_of(browser) for word in ("<i>node</i>", "optimal", large)))

    browser.get(f"http://{daemon.http}/#{large}")
    wait_for(lambda: text_of(browser, "#matches").startswith("400 tasks"))
    daemon.takt("cancel", large)
    best = f"{daemon.job(large).objective[0]:,.0f}"
    wait_for(lambda: "cancelled" in text_of(browser) and text_of(browser, ".figure b") == best)

    browser.get(f"http://{daemon.http}/#{small}")
    wait_for(lambda: "peak" in text_of(browser) and text_of(browser, "h1"))
    assert_names_are_text(browser)


def test_live_page_takes_a_token_as_a_password(browser, processes, tmp_path):
    flags = []
    for role in ("client", "worker"):
        (tmp_path / role).write_text(f"{role}-secret\n")
        flags += [f"--{role}-token-file", tmp_path / role]
    daemon = Daemon(processes, *flags)
    browser.get(f"http://anyone:worker-secret@{daemon.http}/")
    assert "a worker's token" in text_of(browser, "body")
    browser.get(f"http://anyone:client-secret@{daemon.http}/")
    wait_for(lambda: "There is no job." in text_of(browser))
