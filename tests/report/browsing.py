"""Makes a report in this process, and opens it in Chromium or Firefox with no network."""

import contextlib
import functools
import json
import queue
import shutil
import subprocess
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from gridstake._workflow.plan import Plan
from gridstake._workflow.study import versions_of
from gridstake._workflow.worker import Worker

DESK, PHONE = 1280, 390
_LAYOUT = Path(__file__).with_name("layout.js").read_text(encoding="utf-8")
_DRAWN = """() => [...document.querySelectorAll("figure")].every(
    (figure) => ["failed", String(figure.querySelector(".chart").clientWidth)].includes(figure.dataset.drawn))"""
_PATIENCE_S = 300


def reported(study, cwd):
    """The report of a study whose files are in `cwd`. Its results lie beside it, without the image files."""
    with contextlib.chdir(cwd):
        versions = versions_of({"name": "study", "images": False} | study, "").with_files_checked()
        plan = Plan(versions, Path(versions[""].folder).absolute())
        worker = Worker(plan.root, threads=1)
        for task in plan.tasks:
            worker.carry_out(task, plan.twins.get(task.link))
    return plan.root / "report.html"


def _program(*names):
    return next(filter(None, map(shutil.which, names)), None) or pytest.skip(f"{names[0]} is not on the PATH")


@contextlib.contextmanager
def opened(report, width=DESK):
    """Yield the page once every chart is drawn. On leaving, fail if it logged an error or asked for anything."""
    chromium, problems = _program("chromium", "chromium-browser", "google-chrome"), []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=["--disable-quic"])
        page = browser.new_context(offline=True, viewport={"width": width, "height": 800}).new_page()
        page.set_default_timeout(1000 * _PATIENCE_S)
        page.on("console", lambda message: message.type == "error" and problems.append(message.text))
        page.on("pageerror", lambda error: problems.append(str(error)))
        page.on("dialog", lambda dialog: (problems.append(dialog.message), dialog.dismiss()))
        page.on("request", lambda asked: asked.url.startswith(("file:", "data:")) or problems.append(asked.url))
        page.goto(report.as_uri())
        page.wait_for_function(_DRAWN)
        page.set_default_timeout(30_000)
        empty = "all => all.filter(each => !each.querySelector('svg .role-mark > *')).map(each => each.id)"
        assert page.locator("figure").evaluate_all(empty) == [], problems
        yield page
        browser.close()
    assert problems == []


def unreadable(page, width):
    """Whatever is cut off, shrunk, split or overlapping at this width, with every table unfolded."""
    page.set_viewport_size({"width": width, "height": 800})
    page.wait_for_function(_DRAWN, timeout=1000 * _PATIENCE_S)
    return page.evaluate(_LAYOUT)


def unreadable_in_firefox(reports, scratch):
    """The same for each report, at both widths. Nothing drives Firefox: a page frames each, and posts what it finds."""
    firefox, posted = _program("firefox-esr", "firefox"), queue.Queue()
    for number, report in enumerate(reports):
        shutil.copy(report, scratch / f"{number}.html")
    driver = f"""<!doctype html><meta charset=utf-8><body><script type=module>
      const found = [];
      for (let number = 0; number < {len(reports)}; number++) {{
        const frame = document.body.appendChild(document.createElement("iframe"));
        Object.assign(frame, {{ width: {DESK}, height: 800, src: number + ".html" }});
        await new Promise((loaded) => frame.addEventListener("load", loaded));
        const inside = (code) => frame.contentWindow.eval(`(${{code}})()`);
        for (frame.width of [{DESK}, {PHONE}]) {{
          do await new Promise((resume) => setTimeout(resume, 200));
          while (frame.contentWindow.innerWidth != frame.width || !inside({json.dumps(_DRAWN)}));
          found.push(await inside({json.dumps(_LAYOUT)}).catch((error) => [String(error)]));
        }}
        frame.remove();
      }}
      fetch("/", {{ method: "POST", body: JSON.stringify(found) }});
    </script>"""
    (scratch / "index.html").write_text(driver, encoding="utf-8")

    class Handler(SimpleHTTPRequestHandler):
        def do_POST(self):
            if self.path == "/":
                posted.put(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_error(404)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), functools.partial(Handler, directory=scratch)) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        # The server is also Firefox's proxy, so that its own calls home end there.
        proxy = {"type": 1, "failover_direct": False, "allow_bypass": False}
        proxy |= {
            "http": "127.0.0.1",
            "ssl": "127.0.0.1",
            "http_port": server.server_port,
            "ssl_port": server.server_port,
        }
        (profile := scratch / "profile").mkdir()
        lines = (f'user_pref("network.proxy.{name}", {json.dumps(value)});\n' for name, value in proxy.items())
        (profile / "user.js").write_text("".join(lines))
        command = [firefox, "--headless", "--no-remote", "--profile", profile, f"http://127.0.0.1:{server.server_port}"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            try:
                return posted.get(timeout=_PATIENCE_S)
            finally:
                process.terminate()
                server.shutdown()
