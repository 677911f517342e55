"""Results small enough to check by hand."""

import pcenter

HOSTILE = '</script><img src=x onerror="window.hacked=1"><!-- $\\frac$ &amp;'
POINTS = [(0, 0), (3, 4), (0, 2), (20, 0), (20, 1), (50, 50)]


def labelled(instance, labels):
    return pcenter.Instance._labelled(instance._source, labels, labels)


def towns():
    return labelled(pcenter.Instance.from_points(POINTS), [HOSTILE, "b", "c", "d", "e", "far"])


def plan():
    """Radius 5, set by b; "far" is the outlier."""
    return pcenter.evaluate(towns(), [HOSTILE], fixed=["d"], demand=[10, 2, 8, 5, 5, 1], outliers=1)


def table(sites=("s", "t")):
    """Client c has no route to the first site."""
    matrix = [[1, 9], [2.5, 8], [None, 3]]
    return pcenter.Instance.from_matrix(matrix, clients=["a", "b", "c"], sites=sites)
