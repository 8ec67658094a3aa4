"""Small structures whose lengths can be worked out by hand."""

from functools import cache

from pydantic import TypeAdapter

from placement.sensors.candidates import CandidateRule, build_candidates
from placement.sensors.placed import SensorRow, place_sensor
from placement.sensors.types import SensorSection, catalogue, resolve_types
from placement.structures.frame import Frame
from placement.structures.modal import ModalStructure
from placement.structures.model import Model

TYPES = catalogue()


@cache
def tower():
    """A pile from −30 to 10 m, and on it a tower that tapers from 6 to 4 m at 110 m."""
    members = [
        {"name": "pile", "joints": ["foot", "flange"], "stations": [_tube(6)]},
        {"name": "tower", "joints": ["flange", "top"], "stations": [_tube(6), _tube(4)]},
    ]
    joints = {"foot": (0, 0, -30), "flange": (0, 0, 10), "top": (0, 0, 110)}
    return Frame(Model(joints=joints, members=members, supports=[{"joint": "foot"}]))


@cache
def trestle():
    """Two 50 m legs that lean together, a 60 m tie between their feet and a 20 m mast on top."""
    joints = {"west": (-30, 0, 0), "east": (30, 0, 0), "apex": (0, 0, 40), "tip": (0, 0, 60)}
    members = [
        {"name": name, "group": group, "joints": ends, "stations": [_tube(2)]}
        for name, group, ends in [
            ("leg-west", "legs", ["west", "apex"]),
            ("leg-east", "legs", ["apex", "east"]),
            ("tie", "braces", ["west", "east"]),
            ("mast", None, ["apex", "tip"]),
        ]
    ]
    supports = [{"joint": "west"}, {"joint": "east"}]
    return Frame(Model(joints=joints, members=members, supports=supports))


def imported():
    """Nodes alone, two of them at one point, as at a hinge."""
    return ModalStructure("test", {"1": (0, 0, 0), "2": (3, 0, 4), "3": (3, 0, 4)}, rows=())


def _tube(diameter):
    return {"diameter": diameter, "wall": 0.05}


def types(section):
    return resolve_types(TypeAdapter(SensorSection).validate_python(section))


def sensor(name, structure=None, installed=False, **row):
    return place_sensor(TYPES, structure or tower(), SensorRow(sensor=name, **row), installed)


def candidates(*rules, structure=None, installed=()):
    rules = [CandidateRule(**rule) for rule in rules]
    return build_candidates(rules, TYPES, structure or tower(), installed)
