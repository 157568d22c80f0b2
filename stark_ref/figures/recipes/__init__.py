"""One module a figure, each with `compute(request) -> Data` and `draw(figure, data)`."""
