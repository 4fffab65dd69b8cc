"""`tsnotes lab` as a reader starts it, with none of this machine's Jupyter settings."""

import json
import os
import subprocess
import sys
import time
from contextlib import contextmanager


@contextmanager
def serving(folder, home):
    """Run the command until the block ends. Yield the address and the token of its server."""
    opened = home / "opened"
    settings = home / "settings" / "@jupyterlab" / "apputils-extension"
    settings.mkdir(parents=True, exist_ok=True)
    (settings / "notification.jupyterlab-settings").write_text('{"fetchNews": "false"}')
    (home / "jupyter_lab_config.json").write_text('{"LabApp": {"extension_manager": "readonly"}}')
    environment = os.environ | {
        "BROWSER": f"sh -c 'echo $0 > {opened}' %s",
        "JUPYTER_CONFIG_DIR": str(home),
        "JUPYTER_DATA_DIR": str(home),
        "JUPYTERLAB_SETTINGS_DIR": str(home / "settings"),
    }
    command = [sys.executable, "-m", "tsnotes", "lab", str(folder)]
    with subprocess.Popen(command, env=environment) as process:
        try:
            deadline = time.monotonic() + 180
            while not opened.exists():
                assert process.poll() is None, "tsnotes lab has stopped."
                assert time.monotonic() < deadline, "tsnotes lab opened no browser."
                time.sleep(0.2)
            about = json.loads((home / "runtime" / f"jpserver-{process.pid}.json").read_text())
            yield about["url"], about["token"]
        finally:
            process.terminate()
