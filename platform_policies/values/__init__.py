"""What a driver's time is worth, where drivers come back after a trip.

docs/driver-values.md explains the method. `driver_values` is the way in. Once for each run,
`sketch` boils the beliefs down to a few areas and a sample of trips. `rehearsal` plays made-up days
on that sketch, and `marginal` works out what one more driver would have added to them. `table`
lets the two take turns, and holds the result.
"""
