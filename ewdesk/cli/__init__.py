"""The command line."""

import gc

gc.set_threshold(50_000)  # imports and runs make millions of objects, and hardly a cycle
