"""A contract's life: order, changes, notice and move."""
