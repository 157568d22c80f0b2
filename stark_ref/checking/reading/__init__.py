"""From a file to rows. `layouts` makes grids of cells, and `results` turns any grid into rows."""
