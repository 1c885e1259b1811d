"""What a table of stations or of sites says is heeded, or named as unused."""

import pandas as pd
import pytest

import tendopt
from tests.siting.corridor import LINKS, MARKETS, ON_THREE, ON_TWO, PARAMETERS, STATIONS, fleet

ENDS_AND_MIDDLE = [True, None, True, None, True]


def test_only_the_marked_stations_are_candidates():
    stations = STATIONS.assign(candidate=ENDS_AND_MIDDLE)
    with pytest.warns(tendopt.TendoptWarning, match="set siting.candidate = false"):
        assert fleet(1e6, stations=stations).solve().total_cost == pytest.approx(ON_TWO + 2e6)
    siting = {"site_cost": 1e6, "candidate": False}
    only = tendopt.Fleet(MARKETS, PARAMETERS, stations=stations, links=LINKS, siting=siting, gap=0)
    assert only.solve().total_cost == pytest.approx(ON_THREE + 3e6)


@pytest.mark.parametrize(
    "marks",
    [
        {"open": [1, 0, 1, 0, 1]},
        {"closed": ["no", "yes", None, "yes", "no"]},
        {"status": ["open", "closed", "open", "closed", "open"]},
    ],
)
@pytest.mark.filterwarnings("ignore:.* is taken as open")
def test_a_site_that_is_marked_closed_stays_closed(marks):
    sites = STATIONS[["station"]].assign(**marks)
    assert fleet(1e6).audit(sites=sites).total_cost == pytest.approx(ON_THREE + 3e6)


def test_a_table_of_sites_with_no_rows():
    with pytest.warns(tendopt.TendoptWarning, match="opens no site"):
        assert fleet().audit(sites=pd.DataFrame({"station": []})).status == "infeasible"


def test_a_price_under_a_near_name_is_read():
    prices = {"electricity_price": 0.1, "stop_hours": 2, "capital_costs": False}

    def cost(**columns):
        stations = STATIONS.assign(**columns)
        given = {"stations": stations, "links": LINKS, "siting": {"site_cost": 1e6}, "gap": 0}
        return tendopt.Fleet(MARKETS, prices, **given).solve().total_cost

    with pytest.warns(tendopt.TendoptWarning, match="is taken as electricity_price"):
        assert cost(**{"Price per kWh": 0.3}) == cost(electricity_price=0.3) > cost()
