"""The mathematics that each school publishes, as equations that are checked by substitution.

Nothing here knows of words or documents: `rpgt.reports.styles` prints these equations, and
`rpgt.verification` may judge a paper's against them.
"""
