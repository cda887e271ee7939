"""Rules beyond capacities, such as clashes, minimums, parties, quotas and fixed seats.

Every rule becomes bounds on how many of a set of user-service pairs are chosen (`bounds.py`). The
solver, the check of its answer and the waiting list know nothing but those. Throughout, `lists` is
users x N services, with `NO_SERVICE` in the empty places.
"""
