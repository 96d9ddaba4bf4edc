"""A system of units becomes a diagram.

`description` reads the tables into a `System`. `places` moves the like units of one group about, and `groups`
lists what can happen to them. `exploration` joins the groups through the repairers, and `clocks` names each
running time. `build` numbers the states, and `wording` labels them.
"""
