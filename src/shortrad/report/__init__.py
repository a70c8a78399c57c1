"""Pages, figures, tables and drawings. Importing this package loads no plotting library."""
