"""What happens between two regeneration points: p, mu, mu' and eta.

`periods` defines these, and picks an algorithm by the clocks that run: it lists them. Most
integrate the `series` of exponential terms against a clock's law. `transforms` writes the resulting
transforms, and `quadrature` and `matrices` give numbers where there is no closed form.
"""
