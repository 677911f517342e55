"""Draws the README's picture: python docs/images/draw.py"""

from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import pcenter

HERE = Path(__file__).parent
PICTURE = HERE / "overview.png"

towns = pcenter.read(HERE.parents[1] / "examples" / "towns.csv")
figure, (left, right) = plt.subplots(
    1, 2, figsize=(11.5, 4.9), width_ratios=(3, 2), layout="constrained"
)
figure.get_layout_engine().set(w_pad=0.15, h_pad=0.12)
pcenter.solve(towns, 5, tie_break="mean", threads=1).plot(left)
pcenter.sweep(towns, range(1, 9), threads=1).plot(right)
figure.savefig(PICTURE, dpi=130)
# A palette makes the file a third of the size.
Image.open(PICTURE).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(PICTURE)
