"""The app as a user starts it, in a process of its own."""

import os
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

PATIENCE = 60_000  # milliseconds


class RunningApp:
    def __init__(self, home, *arguments):
        command = [sys.executable, "-m", "planner", "app", "--no-browser", *map(str, arguments or ("--port", 0))]
        self.process = subprocess.Popen(
            command,
            env=os.environ | {"PLANNER_HOME": str(home)},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            start_new_session=True,
        )
        self.said = ""
        while not (found := re.search(r"http://127\.0\.0\.1:(\d+)\S*key=(\S+)", self.said)):
            line = self.process.stdout.readline()
            assert line, self.said
            self.said += line
        self.address, self.port, self.key = found[0], int(found[1]), found[2]
        self.origin = f"http://127.0.0.1:{self.port}"

    def processes(self):
        """Its own and all that it started, each with its command line and how much it yields the processor."""
        listing = subprocess.check_output(["ps", "-Aww", "-o", "pgid=,pid=,stat=,nice=,args="], text=True)
        rows = [line.split(None, 4) for line in listing.splitlines()]
        return {int(row[1]): (row[4], row[3]) for row in rows if int(row[0]) == self.process.pid and row[2][0] != "Z"}

    def workers(self):
        """The quick one first."""
        own = {pid: int(nice) for pid, (command, nice) in self.processes().items() if "spawn_main" in command}
        return sorted(own, key=own.get)

    def stop(self, how=signal.SIGINT, whole_group=True):
        """Ctrl-C reaches every process of the terminal's group. Gives what it printed, once none is left."""
        if self.process.poll() is None:
            (os.killpg if whole_group else os.kill)(self.process.pid, how)
        rest = self.process.communicate(timeout=30)[0]
        for _ in range(100):
            if not self.processes():
                return rest
            time.sleep(0.1)
        raise AssertionError(self.processes())


def visit(browser, app, trouble):
    """A page that puts in `trouble` any script error, alert box or request to another host."""
    page = browser.new_page(viewport={"width": 1280, "height": 720}, permissions=["clipboard-read", "clipboard-write"])
    page.set_default_timeout(PATIENCE)
    page.on("request", lambda each: each.url.startswith((app.origin, "data:", "blob:")) or trouble.append(each.url))
    page.on("pageerror", lambda error: trouble.append(error))
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.goto(app.address)
    return ready(page)


def ready(page):
    page.wait_for_function("window.did_handshake")
    return page


def step(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name).click()
    ready(page)


def press(page, name, leaves=False):
    if leaves:
        with page.expect_navigation():
            press(page, name)
        ready(page)
    else:
        page.get_by_role("button", name=name).first.click()


def see(page, words):
    page.get_by_text(words).filter(visible=True).first.wait_for()


def download(page, what, folder):
    with page.expect_download() as arrival:
        page.get_by_role("button", name=f"Download {what}", exact=True).click()
    arrival.value.save_as(path := Path(folder, arrival.value.suggested_filename))
    return path
