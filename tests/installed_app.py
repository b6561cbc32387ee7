"""A script that checks the app of an installed planner: it opens an example, and serves its pages and assets."""

import tempfile
from urllib.request import HTTPCookieProcessor, ProxyHandler, build_opener

from planner.app.session import EXAMPLES

if __name__ == "__main__":
    from running_app import RunningApp

    with tempfile.TemporaryDirectory() as home:
        app = RunningApp(home, EXAMPLES / "retailer", "--port", 0)
        try:
            opener = build_opener(ProxyHandler({}), HTTPCookieProcessor())
            assert b"Hand over" in opener.open(app.address).read()
            for path, words in {"app.js": b"planner", "app.css": b".figures", "tables/designs": b"c0"}.items():
                assert words in opener.open(f"{app.origin}/{path}").read()
        finally:
            app.stop()
    print("The app runs.")
