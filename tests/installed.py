"""`make wheel`: install the package as a user would, far from the clone, and run every command."""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def main(source=None):
    with tempfile.TemporaryDirectory() as folder:

        def run(*command):
            print("$", *command, flush=True)
            subprocess.run(command, cwd=folder, check=True)

        run(sys.executable, "-m", "venv", "env")
        pip, tsnotes = Path(folder, "env/bin/pip"), Path(folder, "env/bin/tsnotes")
        if source is None:
            run(pip, "wheel", "--quiet", "--no-deps", ROOT)
            source = next(Path(folder).glob("*.whl")).as_uri()
        # Older pips refuse "name @ URL" for a git URL with no host.
        source = source.replace("git+file:///", "git+file://localhost/")
        install = pip, "install", "--quiet", "--constraint", ROOT / "requirements.txt"
        run(*install, f"tsnotes @ {source}")
        for name in ("immune", "wavelets", "regularities", "predictor", "models"):
            run(tsnotes, name, "--out", "results")
        Path(folder, "sales.csv").write_text("sales\n" + "3\n5\n4\n9\n6\n" * 9)
        run(tsnotes, "forecast", "sales.csv", "--steps", "3", "--out", "results")
        run(tsnotes, "monitor", "sales.csv", "--healthy-until", "39", "--out", "results")
        run(tsnotes, "detect", "sales.csv", "--out", "results")
        Path(folder, "demand.csv").write_bytes(
            subprocess.check_output([tsnotes, "sample", "demand"])
        )
        run(tsnotes, "forecast", "demand.csv", "--steps", "2")
        run(tsnotes, "read", "demand.csv", "--every", "M", "--duplicates", "mean")
        assert len(list(Path(folder, "results").iterdir())) == 16
        run(*install, f"tsnotes[book] @ {source}")
        run(tsnotes, "book", "copy", "--no-run")
        assert Path(folder, "copy/_build/html/book/models/contest.html").is_file()


if __name__ == "__main__":
    main(*sys.argv[1:])
