"""Branch and price, for problems whose linear program is small enough for the simplex method.

A column is one market's whole path in one period. A single year is a roll-out of one period.

outline             what the program has besides paths: sites, chargers, purchases and limits
pool                different paths as its columns, and the MIP that chooses among them
restricted          the LP over the paths that are known, with the links to sites that they break
column_generation   solving the LP over all paths, or proving that it has no solution
branching           the tree
proposals, lns      large neighbourhood search, which needs no LP and so serves larger problems too
search              how the tree and the neighbourhoods take turns

References
----------
Barnhart, Johnson, Nemhauser, Savelsbergh and Vance (1998), "Branch-and-price: column generation for
solving huge integer programs".
"""
