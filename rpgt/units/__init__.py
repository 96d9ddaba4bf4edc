"""A system of units becomes a diagram.

`description` reads the tables into a `System`. `groups` says what can happen within one group of like units,
`exploration` joins the groups through the repairers, and `clocks` names each running time. `build` numbers
the states, and `wording` labels them.
"""
