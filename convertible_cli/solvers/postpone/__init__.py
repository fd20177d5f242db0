"""Buy now, and convert once part of the demand is seen.

Item j's demand is an early part d_j and an independent late part. Purchases Q are fixed first, and the
conversions x_jk, from class k, once d is known:

    minimise over Q   Σ_j v_j Q_j + E_d[ least cost of the second stage at the positions I + Q - d ]

`late` solves the second stage, and `conversions` prices its answers. `sample` puts a mean over scenarios in
place of E_d, and `search` minimises that. docs/postponement.md gives the method as a whole.
"""
