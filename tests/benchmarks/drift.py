"""river's tree and forest on the drifting categorical streams, with their best settings on each."""

from tests.benchmarks import rivals
from tests.benchmarks.measure import grid, update
from tests.benchmarks.rain import GRIDS
from tsnotes.studies.regularities.field_test import streams

PEERS = []
results = []


def rows():
    for name, stream in streams.three().items():
        table, y = streams.inputs(stream, with_last=True), stream["y"]
        for model in ("adaptive Hoeffding tree", "adaptive forest"):
            kinds = grid(nominal_attributes=[None, list(range(table.shape[1]))])  # order, or none
            settings = [one | kind for one in GRIDS[model] for kind in kinds]
            options = grid(model=settings, inputs=[stream.shape[1] - 1, table.shape[1]])
            task = {"rows": table.to_numpy().tolist(), "targets": y.tolist(), "options": options}
            found = rivals.ask("river", "rain", task | {"model": model})
            right = [y.eq([p > 0.5 for p in chances]).mean() for chances in found["chances"]]
            best = f"{found['version']}: {options[right.index(max(right))]}"
            scores = {"accuracy": round(max(right), 4), "settings": best}
            results.append({"model": f"river's {model}, tuned", "stream": name} | scores)
    return []


def record():
    update(streams.RECORD, results, ["model", "stream"])
