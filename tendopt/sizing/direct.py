"""The paper's cost and constraints as printed, for the solver formulations.

This repeats the model on purpose: a cross-check is worth nothing if one slip can reach both sides.
"""

import numpy as np

from tendopt.arrays import Floats
from tendopt.model.markets import Markets


def annual_cost(m: Markets, tenders: Floats, whole_stops: bool) -> Floats:
    """Equations (A.3) and (A.4), less the constant h · t0 · Q."""
    stops = m.miles / (m.miles_per_tender * tenders)
    if whole_stops:
        stops = np.maximum(np.ceil(stops * (1 - 1e-14) - 1e-9) - 1, 0)
    equipment = m.locomotives * m.locomotive_rate + tenders * m.tender_rate
    energy = m.refill_price * m.miles / m.miles_per_tender
    per_train = equipment * (m.base_hours + stops * m.stop_hours) + energy + m.dispatch_rate
    payload = m.train_cars - m.tender_weight_ratio * tenders
    return (per_train / payload + m.holding_rate * stops * m.stop_hours) * m.annual_cars


def count_range(m: Markets) -> tuple[Floats, Floats]:
    """Equations (A.7) and (A.8) and the market's own limits, as bounds on continuous tenders."""
    timed = np.isfinite(m.max_trip_hours) & (m.stop_hours > 0)
    spare = np.maximum(m.max_trip_hours - m.base_hours, 0)
    legs = np.divide(spare, m.stop_hours, out=np.full(len(m), np.inf), where=timed)
    if m.whole_stops:
        legs = np.floor(legs + 1e-9) + 1
    least_range = np.maximum(m.miles / legs, m.min_range_miles)
    most = np.minimum((m.train_cars - 1) / m.tender_weight_ratio, m.max_tenders_per_train)
    return np.maximum(least_range / m.miles_per_tender, 1), m.each(most)
