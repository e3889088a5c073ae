import html
import json
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

from formwise.report import _format as fmt
from formwise.report._render.html import render_html
from tests import documents

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync --window-size=500,800 --dump-dom"
)
LISTEN = """<head><script>
const problems = [];
for (const kind of ["error", "securitypolicyviolation"])
  addEventListener(kind, () => problems.push(kind));
</script>"""
USE = """<script>
const table = document.querySelector("#sorted table");
const input = document.querySelector("#sorted input");
const shown = () => [...table.tBodies[0].rows].filter((r) => !r.hidden)
  .map((r) => r.cells[0].textContent).join(" ");
const press = (column) => (table.querySelectorAll("button")[column].click(), shown());
const seen = { up: press(1), down: press(1), names: press(0), problems };
input.value = "-";
input.dispatchEvent(new Event("input"));
seen.negative = shown();
seen.overflow = document.documentElement.scrollWidth > innerWidth;
document.body.textContent = JSON.stringify(seen);
</script></body>"""


@pytest.mark.skipif(not CHROMIUM, reason="Chromium is not installed")
def test_a_reader_can_sort_and_filter_on_a_narrow_screen(tmp_path):
    values = {"Q10": 1000, "Q2": -5, "Q3": 20, "Q4": -30, "Q5": 0, "Q6": 3, "Q7": 4, "Q8": 5}
    rows = [("Q1", documents.UNDEFINED), *((q, fmt.count(v)) for q, v in values.items())]
    table = replace(fmt.table("sorted", "Values", ("Item", "Value"), rows), interactive=True)
    report = documents.report()
    report = replace(report, chapters=report.chapters + documents.holding(table).chapters)
    page = tmp_path / "report.html"
    source = render_html(report).replace("<head>", LISTEN).replace("</body>", USE)
    page.write_text(source, encoding="utf-8")
    command = [CHROMIUM, *FLAGS.split(), f"--user-data-dir={tmp_path / 'profile'}", page.as_uri()]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")
    dom = subprocess.run(command, capture_output=True, check=True, timeout=120).stdout.decode()
    assert json.loads(html.unescape(re.search(r"<body>(\{.*\})", dom)[1])) == {
        "up": "Q4 Q2 Q5 Q6 Q7 Q8 Q3 Q10 Q1",
        "down": "Q10 Q3 Q8 Q7 Q6 Q5 Q2 Q4 Q1",
        "names": "Q1 Q2 Q3 Q4 Q5 Q6 Q7 Q8 Q10",
        "negative": "Q2 Q4",
        "overflow": False,
        "problems": [],
    }
