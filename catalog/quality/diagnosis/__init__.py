"""Find a sick sensor, a wrong clock or a wrong place, in values that are each possible.

Start at `examination`, which runs the checks of a series in order. A check takes the series as
`ExaminedHours`, and yields a `CandidateFault` for each fault that it notices. `effects` then works
out what the fault costs, and `severity` grades it by that cost. `means` checks monthly means.
`neighbourhood` and `disagreement` come last, and compare a dataset with others.

These words recur:

- A *gain* is what a sensor reads over what it should read, so a sound sensor's is 1.
- A day's *level* is what its best hours read over a clear sky: the gain times the weather.
- The *parts* of GHI are DNI and DHI.
- A *lean* is the tilt of a sensor that should be level.
- A finding's *price* is its effect on the best tilt and on the irradiation there.
"""
