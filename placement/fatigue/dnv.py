"""The S-N classes of DNVGL-RP-C203, edition of April 2016, for stress ranges in MPa."""

from typing import Literal, NamedTuple

DetailClass = Literal[
    "B1", "B2", "C", "C1", "C2", "D", "E", "F", "F1", "F3", "G", "W1", "W2", "W3", "T"
]
Environment = Literal["air", "seawater", "free-corrosion"]
"""``seawater`` is with cathodic protection, ``free-corrosion`` is seawater without."""

HIGH_CYCLE_SLOPE = 5.0
CORROSION_SLOPE = 3.0


class Detail(NamedTuple):
    slope: float
    log_a_air: float
    log_a_seawater: float
    log_a_high_cycle: float
    log_a_corrosion: float
    exponent: float
    exponent_corrosion: float
    reference_thickness: float = 0.025


DETAILS: dict[DetailClass, Detail] = {
    "B1": Detail(4, 15.117, 14.917, 17.146, 12.436, 0.00, 0.00),
    "B2": Detail(4, 14.885, 14.685, 16.856, 12.262, 0.00, 0.00),
    "C": Detail(3, 12.592, 12.192, 16.320, 12.115, 0.05, 0.15),
    "C1": Detail(3, 12.449, 12.049, 16.081, 11.972, 0.10, 0.15),
    "C2": Detail(3, 12.301, 11.901, 15.835, 11.824, 0.15, 0.15),
    "D": Detail(3, 12.164, 11.764, 15.606, 11.687, 0.20, 0.20),
    "E": Detail(3, 12.010, 11.610, 15.350, 11.533, 0.20, 0.20),
    "F": Detail(3, 11.855, 11.455, 15.091, 11.378, 0.25, 0.25),
    "F1": Detail(3, 11.699, 11.299, 14.832, 11.222, 0.25, 0.25),
    "F3": Detail(3, 11.546, 11.146, 14.576, 11.068, 0.25, 0.25),
    "G": Detail(3, 11.398, 10.998, 14.330, 10.921, 0.25, 0.25),
    "W1": Detail(3, 11.261, 10.861, 14.101, 10.784, 0.25, 0.25),
    "W2": Detail(3, 11.107, 10.707, 13.845, 10.630, 0.25, 0.25),
    "W3": Detail(3, 10.970, 10.570, 13.617, 10.493, 0.25, 0.25),
    "T": Detail(3, 12.48, 12.18, 16.13, 12.03, 0.25, 0.25, reference_thickness=0.016),
}
