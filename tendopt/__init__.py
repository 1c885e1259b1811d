"""How many energy tender cars to put on each freight train.

Start with `size`, which sizes each market on its own. `Fleet` sizes markets that share chargers
or other limits, and `Scenario` runs and stores many cases. `example` and `synthetic_markets` give
data to try, and `parameters` lists the assumptions. Only the names in `__all__` are public.

References
----------
Ng, Hernandez, Durango-Cohen and Mahmassani, "Trading off energy storage and payload: an analytical
model for freight train configuration". Numbers of equations and tables refer to this paper.

Examples
--------
>>> import tendopt
>>> tendopt.size(tendopt.example())[["market", "tenders"]]
       market  tenders
0  intermodal        4
1  automotive        3
2        coal        1
"""

import lazy_loader

# __init__.pyi lists the names. Each loads on first use: pandas and the solvers take seconds to import.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
