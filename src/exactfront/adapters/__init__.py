"""Other libraries' models as ours. Each module is named as its library, and has two functions.

`adopt(model, objectives, copy)` fills a `Copy`, and returns the problem.
`load(model, lookup)` puts a solution into the original.
"""
