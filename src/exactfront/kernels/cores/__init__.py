"""A small core of a large linear model for each stretch of its front.

| module | job |
|---|---|
| `fit` | Which models it takes |
| `search` | The open zones, and which of them a stretch settles |
| `relaxation` | The LP of the whole model, in floats, which only guides |
| `core` | The model that the safe bound of its multipliers leaves |
| `stretch` | One bound with its core, and the search of that core |
"""
