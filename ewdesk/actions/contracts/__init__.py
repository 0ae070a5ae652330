"""A contract's life: order, changes, Wallbox, notice and move."""
