"""Models that several tests share."""

# A market split, which no search finishes: the relaxation is 0 at nearly every node.
ENDLESS = """
param a[1..7, 1..60] = floor(uniform(0, 1000))
var pick[1..60] binary
var miss[1..7]
for i in 1..7 { a[i, :] @ pick + miss[i] == floor(sum(a[i, :]) / 2) }
minimize norm(miss, 1)
"""
