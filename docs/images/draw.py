"""Draws the pictures of the README and the tutorial: python docs/images/draw.py"""

import os
from pathlib import Path

import matplotlib.pyplot as plt
from PIL import Image

import pcenter
from pcenter._cli import main

HERE = Path(__file__).resolve().parent
TUTORIAL = """solve minutes.csv -p 4 --fixed Aldercombe,Fernford --demand towns.csv:population
    --outliers 100 --tie-break mean --compare Aldercombe,Fernford --clients towns.csv
    --sites sites.csv --unit min --plot"""

os.chdir(HERE.parents[1] / "examples")
towns = pcenter.read("towns.csv")
figure, (left, right) = plt.subplots(
    1, 2, figsize=(11.5, 4.9), width_ratios=(3, 2), layout="constrained"
)
figure.get_layout_engine().set(w_pad=0.15, h_pad=0.12)
pcenter.solve(towns, 5, tie_break="mean", threads=1).plot(left)
pcenter.sweep(towns, range(1, 9), threads=1).plot(right)
figure.savefig(HERE / "overview.png", dpi=130)
main([*TUTORIAL.split(), str(HERE / "tutorial.png")])
# A palette makes a file a third of the size.
for picture in (HERE / "overview.png", HERE / "tutorial.png"):
    Image.open(picture).convert("RGB").quantize(256, Image.Quantize.MAXCOVERAGE).save(picture)
