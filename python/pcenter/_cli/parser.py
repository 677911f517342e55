"""The commands and their options."""

from __future__ import annotations

import argparse
import difflib
from collections.abc import Sequence
from typing import Any, NoReturn

from .._base.errors import Argument
from .._model.conditions import RULES
from .._native import __version__
from .._read import OPTIONS
from . import values

_EXAMPLES = """\
examples:
  pcenter solve minutes.csv -p 5 --report report.html
  pcenter sweep minutes.csv -p 1..20 --plot curve.png
  pcenter min-centers minutes.csv --radius 30
  pcenter alternatives minutes.csv -p 5 --within 0.05

'pcenter COMMAND --help' lists the options of a command."""

_RESULT_FILES = ".csv, .json, .geojson or .gpkg"
_SITES: dict[str, Any] = {"action": "append", "metavar": "A,B"}
_VALUES = "a column of FILE, another file, or OTHER.csv:COLUMN"
_NUMBERS: dict[str, Any] = {"type": values.number_or_name, "metavar": "N|COLUMN"}

# Each is a keyword of the library by the same name. None leaves the library's default.
_KEYWORDS: dict[str, dict[str, Any]] = {
    "fixed": {**_SITES, "help": "sites that are already open; they count toward p"},
    "forbidden": {**_SITES, "help": "sites that may not open"},
    "demand": {"metavar": "COLUMN", "help": f"for means, outliers and loads: {_VALUES}"},
    "weights": {"metavar": "COLUMN", "help": "minimise the largest weight x distance; as --demand"},
    "outliers": {
        "type": values.number,
        "metavar": "N",
        "help": "how many clients, or how much demand, may lie beyond the radius",
    },
    "backup": {
        **_NUMBERS,
        "help": "how many further centers a client needs within the radius; or as --demand",
    },
    "exempt_centers": {
        "action": "store_true",
        "default": None,
        "help": "a client that is itself a center needs no backup",
    },
    "capacity": {
        **_NUMBERS,
        "help": f"the demand that a site can serve; or a column of --sites, {_VALUES}",
    },
    "tie_break": {
        "choices": ["mean"],
        "help": "of the choices with the best radius, take the least mean distance",
    },
    "time_limit": {
        "type": values.number,
        "metavar": "SECONDS",
        "help": "stop the search then, with the best so far",
    },
    "gap": {"type": values.number, "help": "stop within this share of the best, such as 0.01"},
    "threads": {"type": values.whole, "metavar": "N", "help": "default: all cores"},
    "seed": {"type": values.whole, "metavar": "N", "help": "seeds the search (default: 0)"},
    "initial": {**_SITES, "help": "sites to start from"},
    "method": {"choices": ["auto", "two-step", "direct"], "help": "default: auto"},
    "formulation": {"metavar": "NAME", "help": "P1, P2, P2', P3, P4, CP1 or CP2"},
    "bounds": {
        "type": values.bounds,
        "metavar": "LB,UB",
        "help": "bounds on the radius, for the MILP formulations",
    },
    "prover": {"choices": ["auto", "highs", "native"], "help": "who proves the bound"},
    "checkpoint": {"metavar": "PATH", "help": "save the run there now and then; go on from it"},
    "count": {"type": values.whole, "metavar": "N", "help": "how many plans, at most (default: 5)"},
    "within": {
        "type": values.share,
        "metavar": "SHARE",
        "help": "how far above the best radius a plan may be, as 0.05 or 5%% (the default)",
    },
}
KEYWORDS = tuple(_KEYWORDS)
_FLAGGED = (*KEYWORDS, "centers", "radius", "certificate")
_CONDITIONS = [name for name in KEYWORDS if name in RULES]
_SEARCH = ("time_limit", "gap", "threads", "seed", "prover")


class UsageError(Exception):
    """The command line cannot be understood."""


class _Once(argparse.Action):
    """Whoever gives two markers or two files of sites means both, and not just the last."""

    def __call__(self, parser: Any, namespace: Any, value: Any, option_string: Any = None) -> None:
        if getattr(namespace, self.dest) not in (None, value):
            parser.error(f"{option_string} can be given only once")
        setattr(namespace, self.dest, value)


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when an option is added.
        super().__init__(
            allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings
        )

    def parse_known_args(  # type: ignore[override]
        self, args: Sequence[str] | None = None, namespace: Any = None
    ) -> Any:
        arguments, unknown = super().parse_known_args(args, namespace)
        for word in unknown:
            name = word.partition("=")[0]
            close = difflib.get_close_matches(name, self._option_string_actions, 1, 0.75)
            if not word.startswith("-"):
                self.error(f"unexpected {word!r}: join labels with commas, and quote spaces")
            self.error(f"there is no option {name}" + "".join(f" (try {c})" for c in close))
        return arguments, unknown

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message.removeprefix('argument ')}; see '{self.prog} --help'")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="pcenter",
        description="Choose p sites so that the farthest client is as near as can be.",
        epilog=_EXAMPLES,
    )
    parser.add_argument("--version", action="version", version=f"pcenter {__version__}")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )

    def command(name: str, usage: str, purpose: str) -> argparse.ArgumentParser:
        sub = commands.add_parser(
            name,
            help=purpose,
            description=f"{purpose[0].upper()}{purpose[1:]}.",
            usage=f"%(prog)s FILE {usage} [options]",
        )
        sub.add_argument("file", metavar="FILE", help="distances, points or a network; - is stdin")
        return sub

    p: dict[str, Any] = {"type": values.whole, "help": "how many sites to open, unless FILE says"}

    solve = command("solve", "-p P", "choose the best p sites")
    solve.add_argument("-p", **p)
    _add_output(solve, _RESULT_FILES).add_argument(
        "--certificate", metavar="PATH", help="save a proof that 'pcenter verify' checks"
    )
    _add_conditions(solve, "tie_break")
    _add_search(solve, "initial", "method", "formulation", "bounds", "checkpoint")

    sweep = command("sweep", "-p 1..20", "find the best radius for each of several p")
    sweep.add_argument("-p", type=values.ps, required=True, help="1..20, 10..100:10 or 2,4,8")
    _add_output(sweep, ".csv or .json")
    _add_conditions(sweep, "tie_break")
    _add_search(sweep, "method", "formulation")

    evaluate = command("evaluate", "--centers A,B", "measure a given choice of sites")
    evaluate.add_argument(
        "--centers", action="append", metavar="A,B", required=True, help="the open sites"
    )
    _add_output(evaluate, _RESULT_FILES)
    _add_conditions(evaluate)
    _add_keywords(evaluate, "computation (only --capacity needs a search)", "time_limit", "threads")

    fewest = command("min-centers", "--radius R", "find the fewest sites that reach a radius")
    fewest.add_argument(
        "--radius", type=values.number, metavar="R", required=True, help="the longest trip allowed"
    )
    _add_output(fewest, _RESULT_FILES)
    _add_conditions(fewest)
    _add_search(fewest)

    others = command("alternatives", "-p P", "find unlike good plans, and the sites they all need")
    others.add_argument("-p", **p)
    _add_keywords(others, "plans", "count", "within")
    _add_output(others, _RESULT_FILES)
    _add_conditions(others)
    _add_search(others, gap=False)

    verify = command("verify", "PROOF", "check a certificate against the data")
    verify.add_argument("proof", metavar="PROOF", help="the file that --certificate saved")
    verify.add_argument(
        "--weights", metavar="COLUMN", help="reject the proof unless it has these weights"
    )
    verify.add_argument("--backup", **_NUMBERS, help="or unless it has this backup")
    verify.add_argument(
        "--demand", metavar="COLUMN", help="or unless it counts its outliers by this demand"
    )
    verify.add_argument(
        "--veripb", metavar="STEM", help="also write STEM.opb and STEM.pbp, for VeriPB to check"
    )
    _add_printing(verify)

    export = command("export", "-p P -o MODEL.mps", "write a MILP for another solver")
    export.add_argument("-p", **p)
    export.add_argument("-o", "--out", metavar="PATH", required=True, help="a .mps or .lp file")
    _add_keywords(export, "model (CP1 unless named)", "formulation", "bounds")
    _add_printing(export)

    for sub in commands.choices.values():
        _add_reading(sub)
    return parser


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def with_flags(error: Exception) -> str:
    """The error's message, with flags where it names the library's keywords."""

    def spelled(part: object) -> str:
        if not isinstance(part, Argument) or part.name not in _FLAGGED:
            return str(part)
        choices = [f"{one:g}" if isinstance(one, float) else one for one in part.choices]
        return _flag(part.name) + " or".join(f" {one}" for one in choices if one is not None)

    return "".join(map(spelled, getattr(error, "_parts", ()))) or str(error)


def _add_keywords(parser: argparse.ArgumentParser, title: str, *names: str) -> Any:
    group = parser.add_argument_group(title)
    for name in names:
        group.add_argument(_flag(name), **_KEYWORDS[name])
    return group


def _add_conditions(parser: argparse.ArgumentParser, *more: str) -> None:
    _add_keywords(parser, "conditions", *_CONDITIONS, *more)
    group = parser.add_argument_group("quotas (each pair may be repeated)")
    group.add_argument(
        "--keep", action="append", type=values.count, metavar="K", help="open at least K sites ..."
    )
    group.add_argument("--of", **_SITES, help="... of these")
    group.add_argument(
        "--quotas",
        action="append",
        metavar="COLUMN",
        help="open a site in every group that this column names; found as for --capacity",
    )
    group.add_argument(
        "--per-group",
        action="append",
        **_NUMBERS,
        help="that many in every group; or a column beside the groups, or a file of groups",
    )


def _add_search(parser: argparse.ArgumentParser, *more: str, gap: bool = True) -> None:
    names = [name for name in _SEARCH if gap or name != "gap"]
    _add_keywords(parser, "search", *names, *more).add_argument(
        "--progress",
        action=argparse.BooleanOptionalAction,
        help="show progress on stderr (default: on a terminal)",
    )


def _add_printing(parser: argparse.ArgumentParser) -> Any:
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="print JSON instead of the summary")
    group.add_argument(
        "-q", "--quiet", action="store_true", help="only warnings and errors on stderr"
    )
    return group


def _add_output(parser: argparse.ArgumentParser, suffixes: str) -> Any:
    group = _add_printing(parser)
    group.add_argument(
        "-o", "--out", action="append", metavar="PATH", help=f"save as {suffixes}; may be repeated"
    )
    group.add_argument("--report", metavar="PATH", help="save one HTML file that works offline")
    group.add_argument("--plot", metavar="PATH", help="save a picture: .png, .svg or .pdf")
    group.add_argument("--unit", default="", help="the unit to show beside distances, such as min")
    group.add_argument("--compare", **_SITES, help="today's sites, to set beside the plan")
    group.add_argument(
        "--background",
        action="append",
        metavar="FILE",
        help="a GIS layer to draw under the map; may be repeated",
    )
    return group


def _add_reading(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("reading FILE (needed only where it is ambiguous)")
    for option in OPTIONS:
        kinds: dict[str, dict[str, Any]] = {
            "text": {"metavar": "NAME", "action": _Once},
            "columns": {"metavar": "A,B", "action": _Once},
            "path": {"metavar": "PATH", "action": _Once},
            "number": {"metavar": "N", "type": values.number, "action": _Once},
            "flag": {"action": argparse.BooleanOptionalAction},
            "choice": {"choices": option.choices},
        }
        group.add_argument(
            _flag(option.name), help=option.help.replace("%", "%%"), **kinds[option.kind]
        )
