"""The Regenerative Point Graphical Technique (RPGT), one module for each of its steps.

1. `graph`: find the regenerative states, and draw an arrow i -> j wherever the period that starts
   in i can end in j. `folding` leaves out the states marked `regenerative = false`.
2. `kernel`: for each period, find the transition probabilities p(i,j), the mean sojourn mu(i), the
   mean length mu'(i) and the mean busy time eta(i). `folded_kernel` joins periods across those states.
3. `paths_and_circuits`: list the simple paths of that graph, and the circuits that hang on them.
4. `base_rule`: choose the base state b by its circuits. `base_state` puts the reason into words.
5. `factors`: sum over the paths for V(b,i), the mean number of visits to i between two visits to b.
   `reduction` finds the same V in polynomial time, and `from_origin` hides which of the two ran.
6. `measures`: a long-run measure is  Σ V(b,i)·reward(i) / Σ V(b,i)·mu'(i).  MTSF is the like sum
   on the graph in which a failure ends everything.

Steps 1, 3 and 4 need no arithmetic, and a `plan.Plan` holds their outcome. The others are written
once, with + - * /, and give a formula or a number according to the `Arithmetic` that they are handed.

References
----------
.. [1] V. K. Gupta, J. Singh and Vanita, "The New Concept of a Base-State in the Reliability
   Analysis", JMASS 6(1), 2010. The origin of RPGT, as [2] cites it.
.. [2] Bablesh, G. Jindal, P. Goel, V. Gupta and J. Singh, "Behavioral and Availability Analysis of
   Two Unit System, In Which One Can Work In Reduced Capacity", Journal of Advances in Science and
   Technology 3(5), 2012. A worked application.
.. [3] Giscard, Thwaite and Jaksch, arXiv:1202.5523. The path-sum theorem, by which step 5 is exact.
"""
