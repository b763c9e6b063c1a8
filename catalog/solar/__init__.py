"""The physics, on NumPy arrays: no files, no SQL, no clock.

Each folder builds on those before it: `sun`, `sky`, `plane`, `year`, `search`. These words recur:

- A *signed tilt* runs from -90° to 90°. A negative one faces away from its azimuth.
- A *curve* is a figure, such as the irradiation, at every whole degree of signed tilt.
- A *sample* is an interval so short that one position of the sun stands for it.
- A *group* is what samples are summed into: as a rule a month, or a day of the year.
- An *exposure* is a `Transposition`: the sky model, albedo, horizon and mount.
- The *textbook's method* is Liu and Jordan's for whole days, as Duffie and Beckman give it in
  Solar Engineering of Thermal Processes. Equation numbers are that book's.

"By site and month" gives an array's axes, in order. In arrays, months and days are counted from 0,
except for `day_of_year`, which is 1 on 1 January.
"""
