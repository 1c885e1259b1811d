"""The price and the CO2 of electricity in the 48 contiguous states and the District of Columbia.

The prices are the Energy Information Administration's average for industrial customers in 2024.
The CO2 is the total output rate of CO2-equivalent in the Environmental Protection Agency's
eGRID2023. The index is the Bureau of Labor Statistics' CPI-U. All are in the public domain.
"""

import pandas as pd

CPI_2019, CPI_2024 = 255.657, 313.689  # annual averages
KG_PER_POUND = 0.45359237

_STATES = {  # cents a kWh in dollars of 2024, and pounds a MWh
    "AL": (7.25, 714.0),
    "AR": (6.61, 998.4),
    "AZ": (7.90, 689.1),
    "CA": (21.53, 394.8),
    "CO": (8.62, 1091.1),
    "CT": (17.12, 540.7),
    "DC": (10.80, 395.0),
    "DE": (8.49, 704.2),
    "FL": (8.50, 789.1),
    "GA": (7.21, 717.4),
    "IA": (6.80, 634.2),
    "ID": (7.69, 313.9),
    "IL": (8.83, 474.4),
    "IN": (8.15, 1465.5),
    "KS": (7.73, 733.3),
    "KY": (6.50, 1747.0),
    "LA": (5.61, 763.1),
    "MA": (18.19, 830.1),
    "MD": (10.01, 522.2),
    "ME": (12.46, 316.8),
    "MI": (8.26, 797.4),
    "MN": (9.15, 752.3),
    "MO": (7.87, 1454.6),
    "MS": (6.81, 828.3),
    "MT": (7.59, 1063.9),
    "NC": (7.77, 626.4),
    "ND": (7.25, 1297.9),
    "NE": (7.66, 1025.8),
    "NH": (16.21, 276.2),
    "NJ": (11.93, 470.2),
    "NM": (5.43, 773.6),
    "NV": (8.64, 643.9),
    "NY": (9.17, 466.6),
    "OH": (7.10, 1068.3),
    "OK": (5.84, 648.8),
    "OR": (8.05, 365.0),
    "PA": (7.87, 647.9),
    "RI": (19.70, 840.0),
    "SC": (6.84, 560.4),
    "SD": (8.28, 335.6),
    "TN": (6.21, 661.2),
    "TX": (6.12, 771.2),
    "UT": (7.86, 1421.2),
    "VA": (8.99, 539.6),
    "VT": (11.58, 52.2),
    "WA": (6.61, 266.6),
    "WI": (8.54, 1163.6),
    "WV": (7.81, 1968.9),
    "WY": (7.96, 1833.3),
}


def by_state() -> pd.DataFrame:
    """Each state's `electricity_price`, in 2019 dollars a kWh, and `grid_co2_kg_per_kwh`."""
    table = pd.DataFrame.from_dict(_STATES, "index", columns=["cents", "pounds"])
    return pd.DataFrame(
        {
            "electricity_price": table["cents"] / 100 * CPI_2019 / CPI_2024,
            "grid_co2_kg_per_kwh": table["pounds"] * KG_PER_POUND / 1000,
        }
    )
