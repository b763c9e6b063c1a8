"""Data in, by seven steps: `read`, `place`, `identify`, `convert`, `check`, `merge`, `store`.

`files` is the use case, and `pipeline` takes each file through the steps. May import `readers`,
`query`, `compute` and all below them.
"""
