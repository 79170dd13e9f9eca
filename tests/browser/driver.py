"""A real server on 127.0.0.1 and a real Chromium, for the browser tests and benchmark."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).parents[2]
PAGES = ("", "Search", "Compare", "Play", "Study", "Orders", "Plan", "Learn")
FLAGS = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
# With Cloud's settings, Streamlit's page would send usage statistics to its makers.
FLAGS += ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
STREAMLIT = sys.executable, "-m", "streamlit", "run", "app.py"
STALLING = sys.executable, "-m", "tests.browser.stalling", "run", "app.py"
# What Community Cloud sets, whatever config.toml says.
CLOUD = {
    "runner.fastReruns": "true",
    "server.runOnSave": "true",
    "client.showErrorDetails": "false",
    "browser.gatherUsageStats": "true",
}

IN_A_FRAME = CLOUD | {"server.baseUrlPath": "/~/+"}
# Like Cloud's own page: it frames the app, and copies the address that the app reports to the address bar.
HOST_PAGE = """<style>* { margin: 0; border: 0; width: 100%; height: 100%; } iframe { display: block; }</style>
<iframe allow="clipboard-write" sandbox="allow-forms allow-popups allow-same-origin allow-scripts allow-downloads">
</iframe><script>
const frame = document.querySelector("iframe");
frame.src = `/~/+${location.pathname}${location.search}`;
addEventListener("message", ({ data }) => {
    const page = frame.contentWindow.location.pathname.replace("/~/+", "");
    if (data.type === "SET_QUERY_PARAM") history.replaceState({}, "", page + data.queryParams);
});
</script>"""


def framed(context, link):
    """Opens a link as Cloud does, for a server that is `IN_A_FRAME`. Returns the app's frame."""
    page = context.new_page()
    page.route(lambda url: "/~/+" not in url, lambda route: route.fulfill(body=HOST_PAGE, content_type="text/html"))
    page.goto(link)
    settle(page.frames[1])
    return page.frames[1]


def chromium():
    names = (os.environ.get("CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next((path for name in names if name and (path := shutil.which(name))), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def serve(command=STREAMLIT, cwd=ROOT, env=None, port=None, settings=CLOUD):
    """Yields the URL, the process, and a function that returns the server's log."""
    port = port or free_port()
    flags = ["--server.address", "127.0.0.1", "--server.port", str(port), "--server.headless", "true"]
    flags += [f"--{name}={value}" for name, value in settings.items()]
    url, direct = f"http://127.0.0.1:{port}", urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with tempfile.NamedTemporaryFile() as log:
        process = subprocess.Popen([*command, *flags], cwd=cwd, env=os.environ | (env or {}), stdout=log, stderr=log)
        try:
            for _ in range(600):
                try:
                    direct.open(f"{url}{settings.get('server.baseUrlPath', '')}/_stcore/health", timeout=1).close()
                    break
                except OSError:
                    assert process.poll() is None, Path(log.name).read_text()
                    time.sleep(0.1)
            yield url, process, Path(log.name).read_text
        finally:
            process.terminate()
            try:
                process.wait(10)
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def settle(page, seconds=180):
    """Wait until the script has run to its end, with nothing left in progress."""
    idle = """() => {
        const quiet = document.querySelector('[data-testid=stApp][data-test-script-state=notRunning]')
            && document.querySelector('.st-key-links a[href*=Learn]') && document.body.dataset.waiting !== 'reply'
            && !document.querySelector('[data-testid=stProgress], [data-testid=stSkeleton], [data-testid=stSpinner]')
            && !document.querySelector('.st-key-controls:not(:has(.player[data-loading=false]))')
            && !document.querySelector('am-game[data-behind]')
            && ![...document.querySelectorAll('[data-testid=stVegaLiteChart]:not(:has(svg))')]
                .some(chart => chart.checkVisibility());
        window.quietSince = quiet ? window.quietSince || performance.now() : 0;
        return quiet && performance.now() - window.quietSince > 400;
    }"""
    page.evaluate("window.quietSince = 0")
    page.wait_for_function(idle, timeout=1000 * seconds)
    errors = page.locator("[data-testid=stException]")
    assert not errors.count(), errors.first.inner_text()


def marks_selector(key, shape):
    """The visible marks of one shape (symbol, rect, rule, line, text) in a chart."""
    return f".st-key-{key} svg g.role-mark.mark-{shape} > :not([opacity='0'])"


def marks(page, key, shape):
    return page.locator(marks_selector(key, shape))
