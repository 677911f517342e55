"""How long a large report takes to open."""

import networkx
import numpy as np
import pandas as pd

from benches.tools import timed
from pcenter._cli import main
from tests.report.browser import chromium

CLIENTS, SIDE = 100_000, 225
# Reading a pixel waits until the browser has really drawn the map.
DRAWN = """async () => {
    await new Promise(requestAnimationFrame);
    const copy = new OffscreenCanvas(1, 1).getContext("2d");
    copy.drawImage(document.querySelector("canvas"), 0, 0);
    copy.getImageData(0, 0, 1, 1);
}"""


def write_city(folder):
    """A crooked grid of 100,800 streets, homes and stations between them, and the command."""
    rng = np.random.default_rng(0)
    streets = networkx.convert_node_labels_to_integers(networkx.grid_2d_graph(SIDE, SIDE))
    places = 100 * (np.column_stack(np.divmod(range(SIDE**2), SIDE)) + rng.random((SIDE**2, 2)) / 2)
    for node, (x, y) in enumerate(places.tolist()):
        streets.nodes[node].update(x=x, y=y)
    for tail, head, edge in streets.edges(data=True):
        edge["length"] = round(float(np.hypot(*(places[tail] - places[head]))), 1)
    networkx.write_graphml(streets, folder / "streets.graphml")
    for name, count in (("home", CLIENTS), ("station", 200)):
        x, y = rng.uniform(0, 100 * (SIDE - 1), (2, count)).round(1)
        ids = [f"{name} {n}" for n in range(count)]
        pd.DataFrame({"id": ids, "x": x, "y": y}).to_csv(folder / f"{name}s.csv", index=False)
    plan, today = (",".join(f"station {n}" for n in range(at, at + 20)) for at in (0, 10))
    files = "streets.graphml --clients homes.csv --sites stations.csv --report report.html -q"
    return ["evaluate", *files.split(), "--centers", plan, "--compare", today]


def test_a_large_report_opens_in_under_three_seconds(report, tmp_path, monkeypatch):
    """The peer is a page that only draws as many lines and dots, at random."""
    monkeypatch.chdir(tmp_path)
    assert main(write_city(tmp_path)) == 0
    (tmp_path / "peer.html").write_text(f"""<canvas width=932 height=600></canvas><script>
        const pen = document.querySelector("canvas").getContext("2d");
        for (let i = 0; i < {CLIENTS}; i++) {{
            const [x, y] = [600 * Math.random(), 600 * Math.random()];
            pen.moveTo(x, y); pen.lineTo(x + 2, y + 1); pen.fillRect(y, x, 1.6, 1.6);
        }}
        pen.stroke();</script>""")

    def load(tab, name):
        tab.goto((tmp_path / name).as_uri())
        tab.evaluate(DRAWN)

    with chromium() as browser:
        seconds = {"peer.html": [], "report.html": []}
        for name in [*seconds] * 3:
            with browser.new_context(offline=True) as context:
                tab = context.new_page()
                seconds[name].append(timed(load, tab, name)[1])
                if name == "report.html":
                    _, pan = timed(tab.evaluate, f"map.panBy(9, 9); ({DRAWN})()")
                    sizes = tab.evaluate("[map.clients.length / 2, map.backdrop[0].offsets.length]")
    assert min(sizes) >= 100_000
    peer, ours = map(np.median, seconds.values())
    megabytes = (tmp_path / "report.html").stat().st_size / 1e6
    report(
        f"a report of {megabytes:.1f} MB: opens in {ours:.2f} s, "
        f"pans in {pan:.2f} s; a bare canvas {peer:.2f} s, {ours / peer:.1f}×"
    )
    assert ours < 3
