"""`make wheel`: install the package as a user would, far from the clone, and run every command."""

import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def one_page(folder):
    """A book whose cell compiles a kernel, whatever the commands left, and may print no notice."""
    cell = "from tsnotes.core.compiled import kernel; kernel(lambda: 1)()"
    (folder / "book").mkdir(parents=True)
    (folder / "_toc.yml").write_text("format: jb-book\nroot: book/index\n")
    (folder / "_config.yml").write_text("execute: {execute_notebooks: force, stderr_output: warn}")
    kernel = "kernelspec: {name: python3, display_name: Python}"
    header = f"jupytext: {{text_representation: {{format_name: myst}}}}\n{kernel}"
    page = f"---\n{header}\n---\n# A page\n\n```{{code-cell}}\n{cell}\n```\n"
    (folder / "book" / "index.md").write_text(page)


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
        run(tsnotes, "backtest", "sales.csv", "--steps", "3", "--out", "scores.xlsx")
        run(tsnotes, "read", "demand.csv", "--every", "M", "--duplicates", "mean")
        written = {path.name for path in Path(folder, "results").iterdir()}
        assert {"forecast-episodes.csv", "forecast-exceptions.csv"} < written, written
        assert len(written) == 23, written
        assert "<h1>detect: " in Path(folder, "results/detect.html").read_text("utf-8")
        run(tsnotes, "lab", "mine", "--no-open")
        run(*install, f"tsnotes[lab] @ {source}")
        jupyter = Path(folder, "env/bin/jupyter")
        run(jupyter, "lab", "--version")
        run(jupyter, "execute", "mine/predictor.ipynb")
        run(*install, f"tsnotes[book] @ {source}")
        run(tsnotes, "book", "copy", "--no-run")
        assert Path(folder, "copy/_build/html/book/models/contest.html").is_file()
        one_page(Path(folder, "page"))
        run(tsnotes, "book", "page")
        run(tsnotes, "compile")


if __name__ == "__main__":
    main(*sys.argv[1:])
