"""What one case says to do, in sentences: the sites, the tenders and what to buy."""

import pandas as pd

from tendopt.checking.names import as_text
from tendopt.errors import counted
from tendopt.inputs.technologies import DIESEL
from tendopt.report.sections.operating import chargers_and_power
from tendopt.report.words import (
    NEW,
    and_list,
    dollars,
    kinds_of_site,
    large,
    percent,
    tenders_per,
    with_area_names,
)
from tendopt.results.figures import Needs, rounded_up
from tendopt.results.result import Result
from tendopt.results.summaries import ALL

MOST_NAMED = 6  # markets or sites; more than these are counted instead
MOST_GROUPS = 4  # different numbers of tenders among the commodities, each with its names


def few_markets(result: Result) -> pd.DataFrame | None:
    """The markets, if they are few enough to name and all run on the one battery or on diesel."""
    totals = result.figures.totals
    if totals is None or totals.market_count > MOST_NAMED or "markets" not in result.tables:
        return None
    return (
        None if "technology" in result.columns("markets") else _with_trips(result.tables["markets"])
    )


def tender_counts(counts: pd.Series, per: str) -> str:
    """Such as "4, 3 and 1 tenders per train"."""
    if counts.nunique() == 1:
        return f"{counted(counts.iloc[0], 'tender')} per {per}"
    return f"{and_list(f'{count:g}' for count in counts)} tenders per {per}"


def market_names(markets: pd.DataFrame) -> str:
    """The names, or the ends where the markets have only the numbers that we gave them."""
    names = as_text(markets["market"])
    if not names.str.isdigit().all():
        return and_list(names.map(with_area_names))
    if "trip" in markets:
        return and_list(markets["trip"].map(with_area_names))
    return f"{'market' if len(names) == 1 else 'markets'} {and_list(names)}"


def _with_trips(markets: pd.DataFrame) -> pd.DataFrame:
    """With the column `trip`, if that tells numbered markets apart."""
    is_numbered = as_text(markets["market"]).tolist() == [str(i + 1) for i in range(len(markets))]
    if is_numbered and {"origin", "destination"} <= set(markets):
        trips = as_text(markets["origin"]) + " to " + as_text(markets["destination"])
        if trips.is_unique and not trips.hasnans:
            return markets.assign(trip=trips)
    return markets.drop(columns="trip", errors="ignore")


def as_audited(result: Result, sentence: str) -> str:
    """The first sentence of a plan, after the audit's verdict if the plan was given."""
    if result.figures.status == "infeasible":
        return f"The plan that was given breaks a limit, so it cannot be run. It says: {sentence}"
    if result.provenance.is_audit:
        return f"The plan that was given can be run. It says: {sentence}"
    return sentence


def what_to_run(result: Result) -> list[str]:
    totals = result.figures.totals
    if totals is None:
        return []
    count, on_diesel = totals.market_count, totals.diesel_market_count
    if on_diesel == count:
        return ["Keep every market on diesel."]
    if (markets := few_markets(result)) is not None:
        electric, left = markets[markets["tenders"] > 0], markets[markets["tenders"] == 0]
        kept = f" Keep {market_names(left)} on diesel." if len(left) else ""
        return [f"Run {_by_market(electric, tenders_per(result))}.{kept}"]

    typical = _typical(result)
    if "technology" in result.columns("markets"):
        shares = _by_technology(result.tables["markets"])
    elif result.provenance.settings.get("technologies"):  # the run kept no tables
        verb = "off diesel, wholly or in part" if hybrid_count(result) else "off diesel"
        shares = f"Take {count - on_diesel:,} of {counted(count, 'market')} {verb}."
    elif 0 < count - on_diesel <= MOST_NAMED and "markets" in result.tables:
        markets = result.tables["markets"].drop(columns="trip", errors="ignore")
        chosen = _by_market(markets[markets["tenders"] > 0], tenders_per(result))
        return [f"Run {chosen}. Keep the other {counted(on_diesel, 'market')} on diesel."]
    elif on_diesel:
        shares = (
            f"Put {count - on_diesel:,} of the {count:,} markets on tenders, and keep the other "
            f"{on_diesel:,} on diesel."
        )
    else:
        return [
            f"Run {typical}, as a rule."
            if typical
            else f"Run {counted(count, 'market')} on tenders."
        ]
    shares = f"{shares} {on_the_battery(result)}".strip()
    return [shares, f"Those with tenders typically take {typical}."] if typical else [shares]


def hybrid_count(result: Result) -> int | None:
    """The markets on hybrids; None if the case offers none."""
    return result.figures.needs.hybrid_market_count if result.figures.needs else None


def on_the_battery(result: Result) -> str:
    needs = result.figures.needs
    if needs is None or needs.hybrid_electric_share is None:
        return ""
    if not round(needs.hybrid_gallons or 0):
        return "The hybrids run all the way on the battery, and burn no diesel."
    return (
        f"The hybrids run {percent(needs.hybrid_electric_share)} of their ton-miles on the battery, "
        f"and burn {large(needs.hybrid_gallons or 0)} gallons of diesel a year for the rest."
    )


def _by_market(markets: pd.DataFrame, per: str) -> str:
    """Up to three numbers can be paired with their markets by eye. More are grouped."""
    if len(markets) <= 3 or markets["tenders"].nunique() == 1:
        return f"{tender_counts(markets['tenders'], per)} on {market_names(markets)}"
    (most, first), *others = reversed(list(markets.groupby("tenders")))
    parts = [f"{counted(most, 'tender')} per {per} on {market_names(first)}"]
    return and_list([*parts, *(f"{count:g} on {market_names(rows)}" for count, rows in others)])


def _by_technology(markets: pd.DataFrame) -> str:
    counts = markets["technology"].value_counts()
    (first, most), *others = counts.drop(DIESEL, errors="ignore").items()
    parts = [f"{counted(most, 'market')} on {first}", *(f"{n:,} on {name}" for name, n in others)]
    kept = f", and keep {counts[DIESEL]:,} on diesel" if DIESEL in counts else ""
    return f"Run {and_list(parts)}{kept}."


def _typical(result: Result) -> str:
    if "statistics" not in result.tables:
        return ""
    table = result.tables["statistics"]
    table = table[(table["measure"] == "tenders") & (table["region"] == ALL)]
    table = table.sort_values("market_count", ascending=False, kind="stable")
    return by_commodity(table.set_index("commodity")["median"], tenders_per(result))


def by_commodity(medians: pd.Series, per: str) -> str:
    """Such as "4 tenders per locomotive for Intermodal and 1 for the other commodities"."""
    whole = medians // 1  # a median may lie between two numbers
    groups = {count: list(names) for count, names in whole.groupby(whole).groups.items()}
    most, *fewer = sorted(groups, reverse=True)
    first = f"{counted(most, 'tender')} per {per}"
    if not fewer:
        return first
    if len(groups) > MOST_GROUPS:
        highest, lowest = and_list(groups[most], 3), and_list(groups[fewer[-1]], 3)
        return f"from {first} for {highest}, down to {fewer[-1]:g} for {lowest}"
    parts = [f"{first} for {and_list(groups[most], 4)}"]
    for count in fewer:
        is_rest = count == fewer[-1] and len(groups[count]) > 2
        names = "the other commodities" if is_rest else and_list(groups[count], 4)
        parts.append(f"{count:g} for {names}")
    return and_list(parts)


def by_region(result: Result) -> str:
    if "statistics" not in result.tables:
        return ""
    table = result.tables["statistics"]
    table = table[(table["measure"] == "tenders") & (table["region"] != ALL)]
    sums = table.assign(tenders=table["mean"] * table["market_count"]).groupby("region")
    means = sums["tenders"].sum() / sums["market_count"].sum()
    if not 1 < len(means) <= MOST_GROUPS:
        return ""
    parts = and_list(f"{mean:.1f} ({region})" for region, mean in means.items())
    return f"By region, the mean number of tenders per {tenders_per(result)} is {parts}."


def new_sites(result: Result) -> pd.DataFrame | None:
    if "sites" not in result.tables:
        return None
    sites = result.tables["sites"]
    return sites[kinds_of_site(sites) == NEW]


def sites_to_name(new: pd.DataFrame) -> list[str]:
    """The new sites that the headline names and the map labels: a few, or the busiest of many."""
    return (new if len(new) <= MOST_NAMED else new.nlargest(3, "energy_mwh"))["station"].tolist()


def is_too_long_to_name(result: Result) -> bool:
    """Whether the plan builds more sites than a sentence names."""
    return (new := new_sites(result)) is not None and len(new) > MOST_NAMED


def what_to_build(result: Result) -> str:
    siting = result.figures.siting
    if siting is None or not siting.site_count:
        return ""
    if (new := new_sites(result)) is None:
        return f"Open {counted(siting.site_count, 'charging site')}."
    existing = siting.site_count - len(new)
    if new.empty:
        return f"Build no new site: charge at {counted(existing, 'existing site')}."
    text = f"Build {counted(len(new), 'charging site')}"
    if len(new) <= MOST_NAMED:
        text += f", at {and_list(sites_to_name(new))}."
    elif new["energy_mwh"].any():
        text += f", the busiest at {and_list(sites_to_name(new))}."
    else:
        text += "."
    if not result.tables["sites"]["energy_mwh"].any():
        text += " No market gains by using them; to audit a plan that does, give its tenders too."
    return f"{text} Use {counted(existing, 'existing site')} as well." if existing else text


def what_to_buy(result: Result) -> str:
    needs = result.figures.needs
    if needs is None or not needs.tenders_needed:
        return ""
    tenders = counted(needs.whole_tenders_needed, "tender")
    locomotives = counted(needs.whole_locomotives_needed, "locomotive")
    text = f"The plan needs {tenders}{_kinds(result)} and {locomotives}."
    return f"{text} {chargers_needed(result)} {_prices(result, needs)}"


def _prices(result: Result, needs: Needs) -> str:
    if needs.tender_capital is None or needs.locomotive_capital is None:
        return f"The tenders and locomotives cost about {dollars(needs.capital)} to buy."
    text = f"The tenders cost about {dollars(needs.tender_capital)} to buy"
    has_sites = result.figures.siting and result.figures.siting.site_cost
    if needs.charging_capital:
        priced = ["sites"] * bool(has_sites) + ["chargers"] * bool(needs.chargers_bought)
        text += f", and the {and_list(priced)} {dollars(needs.charging_capital)}"
    if needs.chargers_bought is None:
        text += "; the chargers have no price of their own"
    new = dollars(needs.locomotive_capital)
    on_diesel = rounded_up(needs.diesel_locomotives_needed or 0)
    return f"{text}. All new, the locomotives would cost {new}; on diesel, those markets need {on_diesel:,}."


def chargers_needed(result: Result) -> str:
    needs = result.figures.needs
    assert needs is not None
    if result.figures.operating:
        return chargers_and_power(result)
    if needs.chargers_bought:
        chargers = f"It buys {counted(needs.chargers_bought, 'charger')}"
    elif result.figures.siting and needs.whole_chargers_needed is not None:
        whole = counted(needs.whole_chargers_needed, "charger")
        chargers = f"Its sites need {whole}, rounded up at each"
    else:
        chargers = f"It needs at least {counted(rounded_up(needs.chargers_needed), 'charger')}"
    return f"{chargers}, counted by average load and not as plugs."


def _kinds(result: Result) -> str:
    """Such as " (72 battery and 12 hydrogen)", where there are several."""
    if not {"technology", "tenders_needed"} <= set(result.columns("markets")):
        return ""
    needed = result.tables["markets"].groupby("technology")["tenders_needed"].sum()
    parts = [f"{count:,.0f} {name}" for name, count in needed[needed > 0].items()]
    return f" (about {and_list(parts)})" if len(parts) > 1 else ""
