"""The Markov school: forward equations with supplementary variables, solved by the Laplace transform.

symbols      how each quantity is written, and the names of long sums
equations    the forward equations, their boundary conditions, their transforms and their matrices
ages         the solution in the elapsed time x, from one fresh start of the clocks
solution     the transforms of the state probabilities, and the long run
trial        the true values at one trial point, from a chain of phases
check        substitution of those values in an equation
transforms   the true transform of a state probability, under the declared laws
"""
